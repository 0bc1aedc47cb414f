"""Backing up a whole installation, and restoring it into SQLite or PostgreSQL.

A backup is a zip of one JSON line per database row, with the migrations that those rows belong to.
Restoring rebuilds exactly that schema, loads the rows and then migrates, so a backup stays usable
in every later version.
"""

import base64
import io
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import BinaryField

from apps.accounts.models import User
from apps.accounts.schema import migrate_if_needed
from apps.exchange.arrivals import unfinished
from apps.methods.errors import Invalid
from apps.projects.bulk import insert_as_they_are
from apps.projects.models import Project
from apps.projects.snapshot import snapshot

FORMAT, VERSION = "fmea-backup", 1
# Caches, work in progress, and what Django makes again by itself.
_LEFT_OUT = (
    "auth.",
    "contenttypes.",
    "axes.",
    "exchange.job",
    "scoring.result",
    "scoring.payload",
    "portfolio.summary",
    "portfolio.openrisk",
    "portfolio.wording",
    "grid.presence",
    "grid.receipt",
)
BATCH = 2000


def _models(executor: MigrationExecutor, migrations: list[tuple[str, str]]) -> dict[str, Any]:
    models = executor.loader.project_state(migrations).apps.get_models()
    return {m._meta.label_lower: m for m in models if not m._meta.label_lower.startswith(_LEFT_OUT)}


def _rows_at_once(model: Any) -> int:
    """One record with bytes, such as a release, can be as large as a project."""
    return 1 if any(isinstance(field, BinaryField) for field in model._meta.fields) else BATCH


def _plain(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    assert isinstance(value, date)
    return value.isoformat()


def _way_to_project(model: Any) -> str | None:
    """The lookup from a record to the project that it cannot be without."""
    if model._meta.label == Project._meta.label:
        return "pk"
    owners = (field for field in model._meta.fields if field.is_relation and not field.null)
    ways = (f"{f.name}__{way}" for f in owners if (way := _way_to_project(f.related_model)))
    return min(ways, key=lambda way: way.count("__"), default=None)


def _half_imported(models: dict[str, Any]) -> list[int]:
    """The database may have the schema of an earlier version, which stored a project at once."""
    project = models.get(Project._meta.label_lower)
    if not hasattr(project, "arriving_at"):
        return []
    return list(unfinished().values_list("pk", flat=True))


def _write(archive: zipfile.ZipFile) -> dict[str, int]:
    executor, tables = MigrationExecutor(connection), {}
    applied = sorted(executor.loader.applied_migrations)
    if not applied:
        raise Invalid(
            f"There is no installation to back up; the data folder is {settings.DATA_DIR}."
        )
    models = _models(executor, _newest(executor, applied))
    left_out = _half_imported(models)
    for label, model in models.items():
        records = model._base_manager.order_by("pk")
        if left_out and (way := _way_to_project(model)):
            records = records.exclude(**{f"{way}__in": left_out})
        columns, count = [field.attname for field in model._meta.fields], 0
        with io.TextIOWrapper(
            archive.open(f"{label}.jsonl", "w", force_zip64=True), "utf-8"
        ) as lines:
            for row in records.values_list(*columns).iterator(_rows_at_once(model)):
                lines.write(json.dumps(row, default=_plain) + "\n")
                count += 1
        tables[label] = {"columns": columns, "rows": count}
    # Invitation links and logins are signed with the key. One from the environment stays there.
    key = None if os.environ.get("FMEA_SECRET_KEY") else settings.SECRET_KEY
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "migrations": applied,
        "secret_key": key,
        "tables": tables,
    }
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return {label: table["rows"] for label, table in tables.items()}  # type: ignore[misc]


def back_up(path: Path) -> dict[str, int]:
    """One consistent state, while people write. Only a whole new file replaces an old one."""
    handle, draft = tempfile.mkstemp(dir=path.resolve().parent, prefix=".backup-")
    try:
        with os.fdopen(handle, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, snapshot():
                counts = _write(archive)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return counts


def _newest(executor: MigrationExecutor, migrations: list[Any]) -> list[tuple[str, str]]:
    """Those of these migrations on which no other depends."""
    named, graph = {(app, name) for app, name in migrations}, executor.loader.graph
    if named - graph.nodes.keys():
        raise Invalid("This data is from a newer version of Quorum FMEA. Upgrade first.")
    return sorted(
        key for key in named if not any(c.key in named for c in graph.node_map[key].children)
    )


def _rows(archive: zipfile.ZipFile, label: str, fields: list[Any]) -> Iterator[list[Any]]:
    with archive.open(f"{label}.jsonl") as lines:
        for line in lines:
            yield [
                field.to_python(value)
                for field, value in zip(fields, json.loads(line), strict=True)
            ]


def _load(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    migrations = _newest(MigrationExecutor(connection), manifest["migrations"])
    ours = {*connection.introspection.django_table_names(), "django_migrations"}
    with connection.cursor() as cursor:
        cascade = " CASCADE" if connection.vendor == "postgresql" else ""
        for table in ours & {*connection.introspection.table_names()}:
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")
    executor = MigrationExecutor(connection)
    executor.migrate(migrations)
    with connection.cursor() as cursor:
        # The first schema's index folds case as the database does, so it may refuse usernames that
        # another database held. The migration that follows replaces it.
        cursor.execute("DROP INDEX IF EXISTS username_unique_in_any_case")
    if connection.vendor == "postgresql":  # migrating has made some of them immediate
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    models = _models(executor, migrations)
    for label, table in manifest["tables"].items():
        fields = [models[label]._meta.get_field(name) for name in table["columns"]]
        rows = _rows(archive, label, fields)
        while batch := list(islice(rows, _rows_at_once(models[label]))):
            insert_as_they_are(models[label], fields, batch)
        if models[label]._base_manager.count() != table["rows"]:
            raise ValueError(f"{label} is incomplete")
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def restore(path: Path, replace: bool) -> dict[str, int]:
    """All or nothing: if the backup turns out damaged, the database stays as it was."""
    in_use = User._meta.db_table in connection.introspection.table_names() and User.objects.exists()
    if in_use and not replace:
        raise Invalid("This installation has data. Add --replace to put the backup in its place.")
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            if manifest["format"] != FORMAT or manifest["version"] > VERSION:
                raise Invalid("This is not a backup that this version of Quorum FMEA can read.")
            with connection.constraint_checks_disabled(), transaction.atomic():
                _load(archive, manifest)
    except Invalid:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        ValidationError,
        DataError,
        IntegrityError,
    ) as error:
        raise Invalid(f"This is not a whole backup ({error}). Nothing was changed.") from None
    if manifest["secret_key"]:
        key = settings.DATA_DIR / "secret_key"
        key.touch(mode=0o600)
        key.write_text(manifest["secret_key"])
    migrate_if_needed()
    return {label: table["rows"] for label, table in manifest["tables"].items()}
