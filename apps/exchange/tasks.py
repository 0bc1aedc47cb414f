from celery import shared_task

from apps.exchange import arrivals, job_slot, jobs
from apps.exchange.models import Job
from apps.scoring import doorbell


@shared_task
def run_job(job_id: int) -> None:
    if run_job.request.is_eager or run_job.request.called_directly:
        jobs.run(job_id)  # in the server, where files have a lane of their own
    else:
        job_slot.offer(job_id, when_free=lambda: doorbell.ring(sweep_jobs))


@shared_task
def sweep_jobs() -> None:
    jobs.forget_old()
    for job_id in list(jobs.waiting().values_list("pk", flat=True)):
        doorbell.ring(run_job, job_id)
    arrivals.clear_leftovers()


def start(job: Job) -> None:
    """Starting a job twice, as a double click does, runs it once."""
    idle = Job.objects.filter(pk=job.pk, state__in=(Job.DRAFT, Job.FAILED))
    idle.update(state=Job.QUEUED, options=job.options, attempts=0, error="")
    doorbell.ring(run_job, job.pk)
