"""Runs a released commit and keeps what it stores and answers: see scripts/keep-release."""

import argparse
import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import requests

from tests.releases import replies
from tests.releases.building import PEOPLE, build
from tests.support.processes import ROOT, Api, Installation

HERE = Path(__file__).parent
PASSWORD = "kept-for-tests-only"
EXPORTS = {
    "project.json": "export.json",
    "classic.xlsx": "export.xlsx",
    "aiag-vda.xlsx": "export.xlsx?form=aiag-vda",
    "worksheet.csv": "export.csv",
}


def kept_releases():
    return sorted(path.parent for path in HERE.glob("*/release.json"))


def read_json(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def _write(path, content):
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    path.write_bytes(gzip.compress(data, mtime=0))


def _installed(commit, source):
    subprocess.run(["git", "clone", "--quiet", ROOT, source], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=source, check=True)
    subprocess.run([sys.executable, source / "scripts/environment.py"], check=True)
    return source / ".venv/bin"


def _first_account(site, password):
    browser = requests.Session()
    browser.trust_env = False
    browser.get(site.setup_link)
    form = {"name": "Ana", "username": "ana", "password": password}
    browser.post(site.setup_link, form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})


def _keep(site, folder):
    """Returns what the tests need to get into the kept data."""
    site.serve()
    _first_account(site, PASSWORD)
    tokens = {name: site.run("token", name, "--create").stdout.strip() for name in PEOPLE}
    clients = {name: Api(site.url, token) for name, token in tokens.items()}
    build(clients)
    api = clients["ana"]
    _write(folder / "answers.json.gz", replies.answers(api, replies.routes(api)))
    _write(folder / "openapi.json.gz", api.get("schema/").content)
    site.run("backup", folder / "backup.zip")
    with closing(sqlite3.connect(site.folder / "data/fmea.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(site.folder / "copy.sqlite3")])
    _write(folder / "database.sqlite3.gz", (site.folder / "copy.sqlite3").read_bytes())
    imported = {}
    for name, route in EXPORTS.items():
        (folder / name).write_bytes(api.get(f"projects/1/{route}").content)
        imported[name] = replies.results(api, api.upload(folder / name))
    _write(folder / "imported.json.gz", imported)
    return {"tokens": tokens, "password": PASSWORD}


def main():
    parser = argparse.ArgumentParser(prog="scripts/keep-release")
    parser.add_argument("name", help="of the folder under tests/releases, as in v2")
    parser.add_argument("commit", nargs="?", default="HEAD")
    options = parser.parse_args()
    if (HERE / options.name).exists():
        parser.error(f"{options.name} is kept already, and a release's fixtures never change.")
    commit = subprocess.check_output(["git", "rev-parse", options.commit], cwd=ROOT, text=True)
    with tempfile.TemporaryDirectory() as scratch:
        site = Installation(Path(scratch), _installed(commit.strip(), Path(scratch, "source")))
        (folder := Path(scratch, "kept")).mkdir()
        try:
            release = {"commit": commit.strip(), **_keep(site, folder)}
        finally:
            site.close()
        (folder / "release.json").write_text(json.dumps(release, indent=1) + "\n")
        shutil.copytree(folder, HERE / options.name, copy_function=shutil.copyfile)
    print(f"Kept in {HERE / options.name}; commit that folder.")


if __name__ == "__main__":
    main()
