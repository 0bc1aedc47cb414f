from django.apps import AppConfig


class ReviewsConfig(AppConfig):
    name = "apps.reviews"

    def ready(self) -> None:
        from apps.exchange import downloads, jobs
        from apps.grid.reversal import act_reversing
        from apps.reviews import preparing, sent_copies, undoing

        downloads.sheet_leaving.connect(sent_copies.remember)
        act_reversing.connect(undoing.reverse)
        jobs.WORK[preparing.JOB] = preparing.work
