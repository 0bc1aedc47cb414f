"""The broker's address and the sender's, as operators type them."""

import email.policy
import json
import shutil
import socketserver
import subprocess
import threading

import pytest

from tests.support.processes import Installation, Process, eventually, free_port, listens, missing

ASK_BOTH = """
import json
from fmea_site.celery import app
from apps.scoring.health import health
try:
    app.send_task("apps.scoring.tasks.sweep")
    celery = "ok"
except Exception:
    celery = "down"
print(json.dumps([celery, health()["broker"]]))
"""
MAIL_BOTH = """
from django.test import Client
from django.utils import timezone
from apps.accounts.models import User
from apps.actions import digest
from apps.exchange.examples import example_document
from apps.exchange.storing import import_project
ana = User.objects.get()
User.objects.update(email="ana@example.com", wants_digest=True, digest_sent_on=None)
project = import_project(ana, example_document("radio"), "radio")
due = project.actions.filter(pk=project.actions.first().pk)
due.update(chosen=True, owner=project.members.get(user=ana), due_date=timezone.localdate())
digest.send_digests()
from django.urls import reverse
reply = Client(HTTP_HOST="localhost").post(reverse("forgotten"), {"email": "ana@example.com"})
assert reply.status_code == 200
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Installation(tmp_path_factory.mktemp("site"))
    made.run("token", "ana", "--create")
    return made


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    """Its port, and its self-signed certificate, which is for the name localhost alone."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "req -x509 -nodes -newkey rsa:2048 -subj /CN=localhost -addext"
    subprocess.run(
        [
            shutil.which("openssl") or missing("openssl"),
            *[*request.split(), "subjectAltName=DNS:localhost", "-keyout", key],
            *["-out", certificate],
        ],
        check=True,
        capture_output=True,
    )
    command = [shutil.which("redis-server") or missing("Redis (redis-server)"), "--dir", folder]
    command += ["--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--tls-auth-clients", "no"]
    command += ["--tls-cert-file", certificate, "--tls-key-file", key, "--save", ""]
    server = Process(command, folder / "log")
    eventually(lambda: listens(port))
    yield port, certificate
    server.kill()


@pytest.mark.parametrize(
    ("address", "state"),
    [
        ("localhost:{port}/0", "down"),
        ("localhost:{port}/0?ssl_cert_reqs=CERT_NONE", "ok"),
        ("localhost:{port}/0?ssl_ca_certs={certificate}", "ok"),
        ("localhost:{port}/0?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={certificate}", "ok"),
        ("127.0.0.1:{port}/0?ssl_ca_certs={certificate}", "down"),
    ],
    ids=["unknown issuer", "waived", "trusted", "required and trusted", "wrong name"],
)
def test_celery_and_the_health_check_verify_the_broker_alike(
    site, tls_redis, monkeypatch, address, state
):
    port, certificate = tls_redis
    url = "rediss://" + address.format(port=port, certificate=certificate)
    monkeypatch.setitem(site.environment, "REDIS_URL", url)
    assert json.loads(site.run("shell", "-v0", "-c", ASK_BOTH).stdout) == [state, state]


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.mails.append(
                    email.message_from_bytes(content, policy=email.policy.SMTP)
                )
            self.wfile.write(b"250 ok\r\n")


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Acme, Inc.", "Acme, Inc."),
        ('"Acme, Inc."', "Acme, Inc."),
        ("Müller, Qualität (Werk 2)", "Müller, Qualität (Werk 2)"),
    ],
)
def test_a_comma_in_the_senders_name_stops_neither_digests_nor_password_mails(
    site, monkeypatch, typed, name
):
    with socketserver.TCPServer(("127.0.0.1", 0), Mailbox) as smtp:
        smtp.mails = []
        threading.Thread(target=smtp.serve_forever, daemon=True).start()
        address = f"smtp://127.0.0.1:{smtp.server_address[1]}"
        monkeypatch.setitem(site.environment, "EMAIL_URL", address)
        monkeypatch.setitem(site.environment, "FMEA_EMAIL_FROM", f"{typed} <fmea@example.com>")
        try:
            site.run("shell", "-c", MAIL_BOTH)
        finally:
            smtp.shutdown()
    senders = [each for mail in smtp.mails for each in mail["From"].addresses]
    assert [(s.display_name, s.addr_spec) for s in senders] == [(name, "fmea@example.com")] * 2
