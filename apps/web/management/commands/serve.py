import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection, connections
from django.urls import reverse

from apps.accounts.schema import migrate_if_needed
from apps.accounts.users import setup_code
from apps.exchange.jobs import requeue_running
from apps.scoring.runs import forgive_failures
from fmea_site.serving import serve

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERYWHERE = ("0.0.0.0", "::")


def _free_address(host: str, port: int) -> str:
    """Granian would share a port with another server without a word, so try it first."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as probe:
            return str(probe.getsockname()[0])
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Try --port.") from None


class Command(BaseCommand):
    help = "Bring the database up to date and serve the site."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets others reach it")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers",
            type=int,
            default=min(os.cpu_count() or 1, 2),
            help="server processes; always one on Windows",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        address = _free_address(host, port)
        migrate_if_needed()
        forgive_failures()
        if not settings.REDIS_URL:
            requeue_running()
        named = settings.BASE_URL or os.environ.get("FMEA_ALLOWED_HOSTS")
        if host not in LOOPBACK and not named:
            # Colleagues will use whatever name or address reaches this machine.
            os.environ["FMEA_ALLOWED_HOSTS"] = "*"
            settings.ALLOWED_HOSTS = ["*"]
        shown = "127.0.0.1" if host in EVERYWHERE else f"[{host}]" if ":" in host else host
        base = settings.BASE_URL or f"http://{shown}:{port}"
        self.stdout.write(f"Quorum FMEA is at {base}/ (data in {settings.DATA_DIR})")
        if code := setup_code():
            self.stdout.write(f"Create the first account: {base}{reverse('setup', args=[code])}")
        self.stdout.flush()
        connections.close_all()
        if connection.vendor == "postgresql":
            from fmea_site.postgresql.base import close_pools

            close_pools()
        serve(address, port, options["workers"])
