import time
from datetime import timedelta

from apps.exchange import jobs
from apps.exchange.models import Job


def test_a_job_that_is_slow_is_not_taken_for_lost(transactional_db, team, monkeypatch):
    taken_for_lost = []

    def slow_export(project, wanted):
        time.sleep(2)
        taken_for_lost.extend(jobs.waiting())
        return b"%PDF"

    monkeypatch.setattr(jobs, "SILENT_FOR", timedelta(seconds=1.5))
    monkeypatch.setattr(jobs, "export", slow_export)
    job = Job.objects.create(
        user=team.ana,
        project=team.project,
        kind=Job.EXPORT,
        options={"extension": "pdf"},
        state=Job.QUEUED,
    )
    jobs.run(job.pk)
    assert (Job.objects.get().state, taken_for_lost) == (Job.DONE, [])
