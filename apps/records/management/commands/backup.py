from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import OperationalError

from apps.methods.errors import Invalid
from apps.records.backup import back_up


class Command(BaseCommand):
    help = "Write the whole installation to one file. People can go on working meanwhile."
    requires_system_checks = []
    done = "Backed up"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def work(self, options: dict[str, Any]) -> dict[str, int]:
        return back_up(options["file"])

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            counts = self.work(options)
        except (Invalid, OSError, OperationalError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise CommandError(f"{options['file']}: {reason}") from None
        projects, accounts = counts["projects.project"], counts["accounts.user"]
        self.stdout.write(f"{self.done}: {projects} project(s), {accounts} account(s).")
