from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from apps.accounts.models import User
from apps.accounts.schema import migrate_if_needed
from apps.accounts.site_log import COMMAND_LINE
from apps.accounts.tokens import issue_token
from apps.accounts.users import draft_user, save_user
from apps.methods.errors import Invalid


class Command(BaseCommand):
    help = "Print a new API token for a user."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--create", action="store_true", help="add the user if need be")

    def handle(self, *args: Any, **options: Any) -> None:
        migrate_if_needed()
        username = options["username"]
        user = User.objects.named(username)
        if user is None and not options["create"]:
            raise CommandError(f"There is no user {username!r}. Add --create to make one.")
        if user is not None and not user.is_active:
            raise CommandError(f"The account {username!r} is switched off.")
        try:
            user = user or save_user(draft_user({"username": username}, None), COMMAND_LINE)
        except Invalid as error:
            raise CommandError(str(error)) from None
        self.stdout.write(issue_token(user, "Command line", by=COMMAND_LINE))
