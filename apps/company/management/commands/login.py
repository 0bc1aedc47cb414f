from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from apps.accounts.models import User
from apps.accounts.schema import migrate_if_needed
from apps.accounts.site_log import COMMAND_LINE
from apps.company.login_links import login_path
from apps.company.people import switch


class Command(BaseCommand):
    help = "Print a link that logs a user in once, within an hour, with no password."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--admin", action="store_true", help="also switch the account on, as an administrator"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        migrate_if_needed()
        if (user := User.objects.named(options["username"])) is None:
            known = ", ".join(User.objects.filter(is_admin=True).values_list("username", flat=True))
            raise CommandError(f"There is no such user. The administrators are: {known or 'none'}.")
        if options["admin"]:
            for field in ("is_active", "is_admin"):
                switch(user, field, True, COMMAND_LINE)
        if not user.is_active:
            raise CommandError("This account is switched off. Add --admin to switch it on.")
        path = login_path(user, timedelta(hours=1), COMMAND_LINE)
        self.stdout.write(f"{settings.BASE_URL or 'http://127.0.0.1:8000'}{path}")
