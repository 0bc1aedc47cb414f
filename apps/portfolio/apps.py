from django.apps import AppConfig


class PortfolioConfig(AppConfig):
    name = "apps.portfolio"

    def ready(self) -> None:
        from apps.portfolio import summing
        from apps.scoring.runs import outcome_storing

        outcome_storing.connect(summing.sum_up)
