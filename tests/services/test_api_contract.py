import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from apps.exchange.downloads import Wanted, export
from tests.support.processes import BIN, ROOT, missing

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
CHECKS += "response_schema_conformance"


@pytest.fixture
def served(install):
    site = install(FMEA_API_RATE="1000000")
    site.serve()
    return site


def test_the_examples_in_the_manual_work(served, tmp_path):
    shutil.which("curl") or missing("curl")
    manual, token = (
        (ROOT / "docs/api.md").read_text(),
        served.run("token", "ana", "--create").stdout.strip(),
    )
    environment = os.environ | {
        "FMEA_URL": served.url,
        "FMEA_TOKEN": token,
        "no_proxy": "127.0.0.1",
    }

    def run(language, *program):
        [code] = re.findall(rf"```{language}\n(.*?)```", manual, re.DOTALL)
        return subprocess.run(
            [*program, code],
            env=environment,
            cwd=tmp_path,
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout

    assert [
        row["scores"]["rpn"]["value"] for row in json.loads(run("sh", "sh", "-ec"))["rows"]
    ] == [210, 96]
    assert (tmp_path / "fmea.xlsx").read_bytes().startswith(b"PK")
    assert run("python", sys.executable, "-c") == "W1 224 H\n"


def test_the_schema_is_valid_and_complete(install):
    assert "openapi: 3" in install().run("spectacular", "--validate", "--fail-on-warn").stdout


def test_schemathesis_finds_no_server_error_and_no_reply_that_differs_from_the_schema(
    served, full, tmp_path
):
    api, path = served.api(), tmp_path / "full.json"
    path.write_bytes(export(full.project, Wanted("json")))
    api.upload(path)
    api.post("projects/1/invitations/", json={})
    # Real ids, or nearly every request would end at 404. Deletions come last, for the same reason.
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"path.project_id" = 1\n"path.id" = 1\n"path.cause_id" = 1\n'
    )
    command = [
        BIN / "schemathesis",
        "run",
        f"{served.url}/api/v1/schema/",
        "--url",
        served.url,
        "--checks",
        CHECKS,
    ]
    command += [
        "-H",
        f"Authorization: {api.headers['Authorization']}",
        "--seed",
        "1",
        "--generation-database",
        "none",
    ]
    command += [
        "--phases",
        "fuzzing",
        "--max-examples",
        os.environ.get("SCHEMATHESIS_EXAMPLES", "12"),
        "--suppress-health-check",
        "all",
    ]
    archiving = ["--include-operation-id", "projects_partial_update"]
    for part in (
        ["--include-method", "GET"],
        ["--exclude-method-regex", "GET|DELETE", "--exclude-operation-id", archiving[1]],
        ["--include-method", "DELETE"],
        archiving,
    ):
        done = subprocess.run(
            [*command, *part],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env=os.environ | {"no_proxy": "127.0.0.1"},
        )
        assert done.returncode == 0, done.stdout[-9000:] + served.server.output[-3000:]
    assert "Traceback" not in served.server.output
