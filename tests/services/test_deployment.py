import re
import secrets
import shlex
import shutil
import subprocess
import sys

import pytest
import requests
import yaml

from tests.support.processes import ROOT, Api, eventually, free_port, missing
from tests.support.teams import EXAMPLES, PASSWORD
from tests.support.writers import Writers, health

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]


def test_the_compose_file_has_health_checks_volumes_and_no_default_secret():
    assert SERVICES.keys() == {"web", "worker", "beat", "postgres", "redis"}
    assert all(service["healthcheck"]["test"] for service in SERVICES.values())
    assert SERVICES["postgres"]["volumes"]
    # Company login is optional, so these two may be left out. They too have no default.
    required, optional = re.subn(r"\$\{FMEA_(?:OIDC_CLIENT_SECRET|PASSWORD_LOGIN):-}", "", COMPOSE)
    assert optional == 2
    assert set(re.findall(r"\$\{\w*(?:SECRET|PASSWORD)\w*(..)", required)) == {":?"}
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert "\nUSER fmea\n" in (ROOT / "Dockerfile").read_text()


def test_compose_accepts_the_file_only_with_its_secrets(tmp_path):
    program = shutil.which("docker-compose") or missing("docker-compose")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)

    def accepted():
        return not subprocess.run(
            [program, "config"], cwd=tmp_path, env={}, capture_output=True
        ).returncode

    assert not accepted()
    (tmp_path / ".env").write_text(
        "FMEA_SECRET_KEY=a\nPOSTGRES_PASSWORD=b\nFMEA_BASE_URL=http://c\n"
    )
    assert accepted()


def test_compose_passes_on_every_setting_that_is_meant_for_a_company():
    table = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE)
    documented = set(re.findall(r"`([A-Z_]+)`", " ".join(table)))
    assert documented - SERVICES["web"]["environment"].keys() == {"FMEA_DATA_DIR", "FMEA_DEBUG"}


def test_a_setting_that_compose_leaves_empty_keeps_its_default(install):
    empty = {name: "" for name, value in SERVICES["web"]["environment"].items() if ":-}" in value}
    show = "from django.conf import settings; print(settings.API_REQUESTS_PER_MINUTE)"
    assert "FMEA_API_RATE" in empty
    assert install(**empty).run("shell", "-v0", "-c", show).stdout == "12000\n"


def test_the_documented_restore_in_a_container_needs_no_right_to_the_backup_file(install):
    [script] = re.findall(r"-T web sh -c '(.+)' <", (ROOT / "docs/deployment.md").read_text())
    old, new = install(), install()
    old.run("token", "ana", "--create")
    old.run("backup", "fmea.zip")
    done = subprocess.run(
        ["sh", "-c", script.replace("/tmp/", f"{new.folder}/")],
        input=(old.folder / "fmea.zip").read_bytes(),
        env=new.environment | {"PATH": f"{new.programs}:{new.environment['PATH']}"},
        capture_output=True,
    )
    assert b"1 account(s)" in done.stdout, done.stderr


def test_the_compose_commands_work_as_two_web_processes_two_workers_and_beat(
    install, postgres, redis
):
    key = secrets.token_urlsafe(50)
    site = install(DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url, FMEA_SECRET_KEY=key)
    ports = [str(free_port()), str(free_port())]

    def local(text, port):
        return text.replace("0.0.0.0", "127.0.0.1").replace("8000", port)

    def healthy(name, port=""):
        kind, *test = SERVICES[name]["healthcheck"]["test"]
        script = (
            test[0].replace("$$", "$")
            if kind == "CMD-SHELL"
            else shlex.join(local(part, port) for part in test)
        )
        path = {
            "PATH": f"{site.programs}:{site.environment['PATH']}",
            "HOSTNAME": "one",
            "no_proxy": "127.0.0.1",
        }
        return not subprocess.run(
            script, shell=True, env=site.environment | path, cwd=site.folder, capture_output=True
        ).returncode

    for port in ports:
        site.spawn(*shlex.split(local(SERVICES["web"]["command"], port)))
    for port in ports:
        eventually(lambda port=port: healthy("web", port))
    for host in ("one", "two"):  # each container would have a host name of its own
        site.spawn(*shlex.split(SERVICES["worker"]["command"]), "--hostname", f"celery@{host}")
    site.spawn(*shlex.split(SERVICES["beat"]["command"]))
    eventually(lambda: healthy("worker") and healthy("beat"), 90)

    token = site.run("token", "ana", "--create").stdout.strip()
    one, two = (Api(f"http://127.0.0.1:{port}", token) for port in ports)
    project = one.upload(EXAMPLES / "radio.json")
    with Writers(one, project) as here, Writers(two, one.upload(EXAMPLES / "cans.json")) as there:
        two.patch(f"projects/{project}/causes/1/", json={"detection": 10}).raise_for_status()
    here.check()
    there.check()
    assert (
        one.get(f"projects/{project}/results/").json()["rows"][3]["scores"]["rpn"]["value"]
        == 7 * 6 * 10
    )
    assert health(two)["status"] == "ok"
    logs = "".join(process.output for process in site.processes)
    assert not any(text in logs for text in (key, token, "Traceback"))


def test_the_deployment_check_is_clean_behind_https(install):
    site = install(FMEA_BASE_URL="https://fmea.example.com")
    assert (
        "no issues (0 silenced)" in site.run("check", "--deploy", "--fail-level", "WARNING").stdout
    )
    site.serve()
    api = Api(site.url, "")
    assert (
        api.get(f"{site.url}/login/", allow_redirects=False).headers["Location"]
        == "https://fmea.example.com/login/"
    )
    proxied = api.get(f"{site.url}/login/", headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in proxied.headers["Set-Cookie"]


def call(*command, **options):
    subprocess.run([*map(str, command)], check=True, stdout=subprocess.DEVNULL, **options)


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    """An empty environment, and a git repository of the files that are tracked here."""
    shutil.which("git") or missing("git")
    folder = tmp_path_factory.mktemp("elsewhere")
    call(sys.executable, "-m", "venv", folder / "venv")
    ignored = shutil.ignore_patterns(".*", "data", "dist", "__pycache__")
    shutil.copytree(ROOT, folder / "source", ignore=ignored)
    shutil.copy(ROOT / ".gitignore", folder / "source")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Source"]):
        call(
            "git",
            "-c",
            "user.name=Test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "init.defaultBranch=main",
            *arguments,
            cwd=folder / "source",
        )
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_outside_the_checkout_it_serves_the_whole_product(install, elsewhere, way):
    package, programs = f"git+{(elsewhere / 'source').as_uri()}", elsewhere / "venv/bin"
    if way == "wheel":
        call(sys.executable, "-m", "build", "--outdir", elsewhere, elsewhere / "source")
        [package] = elsewhere.glob("*.whl")
    call(programs / "pip", "uninstall", "-qy", "quorum-fmea")
    call(programs / "pip", "install", "-q", "--no-compile", "-c", ROOT / "constraints.txt", package)
    site, browser = install(programs=programs), requests.Session()
    browser.trust_env = False
    site.serve()

    def post(url, **data):
        return browser.post(url, data | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})

    browser.get(site.setup_link)
    post(site.setup_link, name="Ana", username="ana", password=PASSWORD)
    ranking = post(f"{site.url}/examples/radio/")
    assets = re.findall(
        r'"(/static/[^"]+)"', ranking.text + browser.get(f"{site.url}/api/v1/docs/").text
    )
    assert "/static/css/site.css" in assets
    assert all(browser.get(site.url + asset).ok for asset in assets)
    eventually(lambda: "Cut at 315" in browser.get(f"{site.url}/projects/1/ranking/scree").text)
    assert post(f"{site.url}/projects/1/export/", extension="pdf").content.startswith(b"%PDF")
    (book := site.folder / "radio.xlsx").write_bytes(
        post(f"{site.url}/projects/1/export/", extension="xlsx").content
    )
    assert "560" in site.run("score", book).stdout
    assert site.api().post("projects/1/budget-plan/", json={"budget": 1}).ok
