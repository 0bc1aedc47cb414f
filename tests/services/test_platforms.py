"""What differs between systems, as far as Linux can show it."""

import re
import shutil
import signal
import subprocess
import sys
import tomllib

import pytest

from benchmarks import generated
from tests.support.processes import ROOT, Visitor, eventually
from tests.support.teams import EXAMPLES, PASSWORD


def address_space(gigabytes):
    return f"import resource; resource.setrlimit(resource.RLIMIT_AS, [{gigabytes} << 30] * 2)"


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_it_serves_imports_scores_and_prints_where_processes_are_not_forked(install, method):
    site = install(PYTHONWARNDEFAULTENCODING="1")
    site.on_start(f"import multiprocessing; multiprocessing.set_start_method({method!r})")
    server = site.serve("--workers", 2 if method == "spawn" else 1)
    api = site.api()
    project = api.upload(generated.workbook(site.folder, 10))
    results = api.get(f"projects/{project}/results/?wait=true").json()
    assert (results["count"], results["stale"]) == (10, False)
    assert api.get(f"projects/{project}/export.pdf").content.startswith(b"%PDF")
    assert server.runs("multiprocessing.spawn")
    server.signal(signal.SIGINT)  # Ctrl+C, which also reaches the chart engine
    assert server.child.wait(30) == 0
    eventually(lambda: not server.runs("python"))
    assert "Traceback" not in server.output
    # Windows would read such a file in its own code page.
    assert not re.findall(r"/(?:apps|fmea_site)/\S+ EncodingWarning", server.output)


def test_in_a_small_address_space_a_chart_fails_alone_and_says_so(install):
    site = install()
    site.on_start(address_space(8))
    server = site.serve("--workers", 1)
    visitor = Visitor(site, PASSWORD)
    visitor.submit("/examples/radio/")
    api = site.api()
    assert not api.get("projects/1/results/?wait=true").json()["stale"]
    processes = server.family()
    assert "The chart could not be drawn" in visitor.get("/projects/1/ranking/scree").text
    assert api.get("projects/1/export.pdf").content.startswith(b"%PDF")
    assert server.family() == processes


def test_a_workbook_is_read_under_a_tighter_memory_limit_than_the_readers_own(install):
    site = install()
    site.on_start(address_space(1))
    assert "F10" in site.run("score", generated.workbook(site.folder, 10)).stdout


def test_output_that_is_redirected_in_a_narrow_code_page_does_not_stop_the_server(install):
    site = install(PYTHONIOENCODING="cp1252")
    site.environment["FMEA_DATA_DIR"] = str(site.folder / "数据")
    site.serve("--workers", 1)
    assert site.api().upload(EXAMPLES / "cans.json")


@pytest.mark.parametrize("arguments", [["--version"], ["serve", "--version"]])
def test_the_version_is_the_products(install, arguments):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert install().run(*arguments).stdout == f"Quorum FMEA {version}\n"


def test_the_start_script_gives_its_help_without_installing(install, tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    command = [sys.executable, tmp_path / "scripts/start", "--help"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert not (tmp_path / ".venv").exists()
    options = set(re.findall(r"--\w+", said))
    assert {"--host", "--port", "--workers"} <= options
    assert options <= set(re.findall(r"--\w+", install().run("serve", "--help").stdout))
