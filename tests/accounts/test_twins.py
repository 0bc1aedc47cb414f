"""Usernames that differ only in case, which the first release accepted on SQLite."""

import gzip
import json
import sqlite3
import zipfile
from contextlib import closing

import pytest
import requests
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tests.support.processes import ROOT

pytestmark = pytest.mark.services

FIRST_RELEASE = ROOT / "tests/releases/v1"
PASSWORDS = {"özlem": "the-first-one-1", "Özlem": "the-other-one-2"}


def twins():
    flags = {"is_active": True, "is_admin": False, "wants_digest": True}
    for pk, (username, password) in enumerate(PASSWORDS.items(), 901):
        hashed = PBKDF2PasswordHasher().encode(password, "salt", iterations=1)
        texts = {"username": username, "password": hashed, "name": f"Twin {pk}", "email": ""}
        yield {"id": pk, **texts, **flags}


def check_twins(site):
    site.serve("--workers", 1)

    def account_page(username, password):
        browser, url = requests.Session(), f"{site.url}/login/"
        browser.trust_env = False
        browser.get(url)
        form = {"username": username, "password": password}
        browser.post(url, form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
        return browser.get(f"{site.url}/account/").text

    assert "Twin 901" in account_page("özlem", PASSWORDS["özlem"])
    assert "Twin 902" in account_page("Özlem", PASSWORDS["Özlem"])
    assert "Twin" not in account_page("Özlem", PASSWORDS["özlem"])


def test_twins_survive_the_upgrade_and_then_a_move_to_postgresql(install, postgres, tmp_path):
    site = install()
    (path := site.folder / "data/fmea.sqlite3").parent.mkdir()
    path.write_bytes(gzip.decompress((FIRST_RELEASE / "database.sqlite3.gz").read_bytes()))
    with closing(sqlite3.connect(path)) as database, database:
        for twin in twins():
            columns, marks = ", ".join(twin), ", ".join(f":{name}" for name in twin)
            database.execute(f"INSERT INTO accounts_user ({columns}) VALUES ({marks})", twin)
    check_twins(site)
    site.run("backup", tmp_path / "moved.zip")
    moved = install(DATABASE_URL=postgres.new_database())
    moved.run("restore", tmp_path / "moved.zip")
    check_twins(moved)


def test_the_first_releases_backup_with_twins_restores_into_postgresql(install, postgres, tmp_path):
    with zipfile.ZipFile(FIRST_RELEASE / "backup.zip") as kept:
        files = {name: kept.read(name).decode() for name in kept.namelist()}
    manifest = json.loads(files["manifest.json"])
    users = manifest["tables"]["accounts.user"]
    for twin in twins():
        files["accounts.user.jsonl"] += json.dumps([*map(twin.get, users["columns"])]) + "\n"
        users["rows"] += 1
    with zipfile.ZipFile(tmp_path / "twins.zip", "w") as backup:
        for name, text in (files | {"manifest.json": json.dumps(manifest)}).items():
            backup.writestr(name, text)
    site = install(DATABASE_URL=postgres.new_database())
    site.run("restore", tmp_path / "twins.zip")
    check_twins(site)
