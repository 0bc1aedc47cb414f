"""The process in which a worker has one import or export done: see `apps.exchange.job_slot`."""

import sys

import django

import fmea_site.celery  # noqa: F401  (an import rings for scoring through its broker)


def main(job_id: int) -> None:
    django.setup()
    from apps.exchange import jobs
    from apps.scoring import doorbell

    jobs.work(job_id)
    doorbell.wait_until_quiet(5)


if __name__ == "__main__":
    main(int(sys.argv[1]))
