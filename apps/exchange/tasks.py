from celery import shared_task

from apps.exchange import jobs
from apps.exchange.models import Job
from apps.scoring import doorbell


@shared_task
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task
def sweep_jobs() -> None:
    jobs.forget_old()
    for job_id in list(jobs.waiting().values_list("pk", flat=True)):
        doorbell.ring(run_job, job_id)


def start(job: Job) -> None:
    """Starting a job twice, as a double click does, runs it once."""
    idle = Job.objects.filter(pk=job.pk, state__in=(Job.DRAFT, Job.FAILED))
    idle.update(state=Job.QUEUED, options=job.options, attempts=0, error="")
    doorbell.ring(run_job, job.pk)
