"""One file that holds a whole installation, and loads into either database.

It is a zip of a manifest and a file of JSON lines for each table. The manifest names the migrations that were
applied, so a later release loads the rows into that very schema and then migrates them forward.
"""

import base64
import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import date, datetime
from itertools import chain
from pathlib import Path
from typing import Any

from django.apps import apps
from django.apps.registry import Apps
from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import BinaryField, DateTimeField, Field, JSONField, Model, Q
from django.utils import timezone

from allocation.services.storage.database import (
    batches,
    empty_sqlite_log,
    insert_rows,
    last_id,
    reading,
    set_last_id,
)

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
APPS = ("allocation", "auth", "account", "socialaccount")
# Passing things, and Django's permission tables, which the application does not use and `migrate` refills.
LEFT_OUT = {
    *("allocation.upload", "allocation.uploadedfile", "allocation.downloadpart", "socialaccount.socialtoken"),
    *(
        "auth.permission",
        "auth.group",
        "auth.group_permissions",
        "auth.user_groups",
        "auth.user_user_permissions",
    ),
}
ONLY = {"allocation.job": Q(kind="run")}  # an unfinished run needs its job; the others are passing
# A run's row may be megabytes, and a month of counts nearly one; the others are many and small.
ROWS_AT_ONCE = {"allocation.run": 5, "allocation.countmonth": 100}
# Where release 1.0 names records by id, outside foreign keys. Later backups have a right `last_id` to go by.
NAMED_TABLES = {
    "lots": "allocation.lot",
    "buildings": "allocation.building",
    "types": "allocation.permittype",
}
IDS_IN_A_CHANGE = {
    "lot": "lots",
    "beside": "lots",
    "building": "buildings",
    "permit_type": "types",
    "to_type": "types",
}
DAMAGED = "is damaged, or is not a Parking Admin backup. Nothing was changed."


class BackupError(Exception):
    """Its message follows the file's name."""


def write_backup(path: Path) -> dict[str, int]:
    """Returns the rows of each table. The file appears whole or not at all, readable by this user alone."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise BackupError(
            "was not written: the database is empty or not up to date. Start `parking-admin serve` once."
        )
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.touch(0o600)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive, reading():
            tables = {model._meta.label_lower: _write_table(archive, model) for model in _models()}
            manifest = {
                "format_version": FORMAT_VERSION,
                "made_at": timezone.now().isoformat(),
                "migrations": [node for node in executor.loader.graph.leaf_nodes() if node[0] in APPS],
                "tables": tables,
            }
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    empty_sqlite_log(patience=1)  # reading kept anybody erased meanwhile in the database's files
    return {label: table["rows"] for label, table in tables.items()}


def restore_backup(path: Path) -> dict[str, int]:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _checked_manifest(archive)
            _load(archive, manifest)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        TypeError,
        ValueError,
        NotImplementedError,
    ) as error:
        raise BackupError(DAMAGED) from error
    call_command("migrate", interactive=False, verbosity=0)
    return {label: table["rows"] for label, table in manifest["tables"].items()}


def highest_mentioned(schema: Apps) -> dict[str, int]:
    """By table, the highest id that a what-if, an outline or a run names. Its record may have been deleted."""
    highest: dict[str, int] = {}
    for table, pk in _mentions(schema):
        highest[NAMED_TABLES[table]] = max(highest.get(NAMED_TABLES[table], 0), int(pk or 0))
    return highest


def _mentions(schema: Apps) -> Iterator[tuple[str, int | str | None]]:
    def stored(model: str, column: str) -> Iterator[Any]:
        rows = schema.get_model("allocation", model)._base_manager
        return rows.values_list(column, flat=True).iterator(20)

    for change in chain.from_iterable(stored("Scenario", "changes")):
        yield from ((table, change.get(key)) for key, table in IDS_IN_A_CHANGE.items())
        yield from (("types", pk) for pk in change.get("permit_types") or [])
        yield from (("buildings", pk) for pk, _ in change.get("distances") or [])
    for by_table in chain(stored("Basemap", "drawing"), stored("Run", "record_names")):
        yield from ((table, pk) for table in NAMED_TABLES for pk in by_table.get(table, {}))


def _models() -> Iterator[type[Model]]:
    for model in apps.get_models(include_auto_created=True):
        if model._meta.app_label in APPS and model._meta.label_lower not in LEFT_OUT:
            yield model


def _write_table(archive: zipfile.ZipFile, model: type[Model]) -> dict[str, Any]:
    label, columns = model._meta.label_lower, [field.attname for field in model._meta.concrete_fields]
    rows = model._base_manager.filter(ONLY.get(label, Q())).order_by("pk").values_list(*columns)
    digest, count = hashlib.sha256(), 0
    with archive.open(f"{label}.jsonl", "w", force_zip64=True) as file:
        for batch in batches(rows.iterator(size := ROWS_AT_ONCE.get(label, 5000)), size):
            lines = "".join(json.dumps(row, default=_as_text) + "\n" for row in batch).encode()
            file.write(lines)
            digest.update(lines)
            count += len(batch)
    return {"columns": columns, "rows": count, "sha256": digest.hexdigest(), "last_id": last_id(model)}


def _as_text(value: bytes | memoryview | date) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    """Reads the whole file before the database is touched."""
    manifest = json.loads(archive.read(MANIFEST))
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest["format_version"] > FORMAT_VERSION or any(
        tuple(node) not in known for node in manifest["migrations"]
    ):
        raise BackupError("was made by a newer Parking Admin. Upgrade this one first. Nothing was changed.")
    for label, table in manifest["tables"].items():
        digest, rows = hashlib.sha256(), 0
        with archive.open(f"{label}.jsonl") as file:
            for line in file:
                digest.update(line)
                rows += 1
        if (digest.hexdigest(), rows) != (table["sha256"], table["rows"]):
            raise BackupError(DAMAGED)
    return manifest


def _load(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    _require_empty()
    targets = [(app, name) for app, name in manifest["migrations"]]
    for app, name in targets:
        call_command("migrate", app, name, interactive=False, verbosity=0)
    then = MigrationExecutor(connection).loader.project_state(targets).apps
    by_label = {model._meta.label_lower: model for model in then.get_models(include_auto_created=True)}
    with transaction.atomic():
        _require_empty()
        for label, table in manifest["tables"].items():
            fields = {field.attname: field for field in by_label[label]._meta.concrete_fields}
            with archive.open(f"{label}.jsonl") as file:
                _load_table(
                    by_label[label], [fields[name] for name in table["columns"]], map(json.loads, file)
                )
        # A deleted record's id must never be given out again, and release 1.0 sometimes wrote 0 for `last_id`.
        mentioned = highest_mentioned(then)
        for label, table in manifest["tables"].items():
            set_last_id(by_label[label], max(table["last_id"], mentioned.get(label, 0)))


def _load_table(model: type[Model], fields: list["Field[Any, Any]"], rows: Iterator[list[Any]]) -> None:
    readers: dict[type, Callable[[Any], Any]] = {
        BinaryField: base64.b64decode,
        DateTimeField: datetime.fromisoformat,
        JSONField: lambda value: value,
    }
    special = [
        (index, field, readers[type(field)]) for index, field in enumerate(fields) if type(field) in readers
    ]

    def stored(row: list[Any]) -> list[Any]:
        for index, field, read in special:
            if row[index] is not None:
                row[index] = field.get_db_prep_save(read(row[index]), connection)
        return row

    insert_rows(model, [field.column or "" for field in fields], map(stored, rows))


def _require_empty() -> None:
    with connection.cursor() as cursor:
        for table in {"auth_user", "allocation_campus"} & set(connection.introspection.table_names(cursor)):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise BackupError(
                    "was not restored: this installation already has accounts or campuses. Point PARKING_DATA_DIR "
                    "or DATABASE_URL at an empty one. Nothing was changed."
                )
