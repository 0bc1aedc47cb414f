from argparse import ArgumentParser
from typing import Any

from apps.records.backup import restore
from apps.records.management.commands import backup


class Command(backup.Command):
    help = "Restore a backup into SQLite or PostgreSQL. Stop the server and the workers first."
    done = "Restored"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--replace", action="store_true", help="overwrite existing data")

    def work(self, options: dict[str, Any]) -> dict[str, int]:
        return restore(options["file"], options["replace"])
