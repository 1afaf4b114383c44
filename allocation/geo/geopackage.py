"""A GeoPackage is an SQLite database. It is opened in memory, and only its plain tables are read."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from typing import Any

import shapely

from allocation.geo.features import Allowance, MapError, MapFile, Record, faulty_geometry, joined, read_layer
from allocation.geo.wkb import from_wkb

MAX_STEPS = 200_000_000  # of SQLite's machine, which a damaged file could send round in circles
MAX_LAYERS = 200
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_DAMAGED = "it is damaged, or is a database but not a GeoPackage. Export it again."


def read_geopackage(content: bytes, allowance: Allowance) -> MapFile:
    if not hasattr(sqlite3.Connection, "deserialize"):
        raise MapError(
            "this server's Python was built with an SQLite that cannot open a GeoPackage in memory. "
            "Export the layers as GeoJSON or as a zipped Shapefile."
        )
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            _load(database, content)
            return _read(database, allowance)
    except (sqlite3.Error, MemoryError, UnicodeError) as error:
        raise MapError(_DAMAGED) from error


def _load(database: sqlite3.Connection, content: bytes) -> None:
    # Bytes 18 and 19 may ask for a write-ahead log, which would be another file.
    database.deserialize(content[:18] + b"\1\1" + content[20:])
    database.text_factory = lambda text: text.decode(errors="replace")
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, max(len(content), 10_000))
    for setting in "trusted_schema = OFF", "cell_size_check = ON", "temp_store = MEMORY", "query_only = ON":
        database.execute(f"PRAGMA {setting}")
    rounds = count()
    database.set_progress_handler(lambda: next(rounds) > MAX_STEPS // 1000, 1000)
    database.set_authorizer(_only_reading)


def _only_reading(action: int, subject: str | None, _: str | None, __: str | None, view: str | None) -> int:
    is_reading = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ) or (
        action == sqlite3.SQLITE_PRAGMA and subject == "table_info"
    )
    return sqlite3.SQLITE_OK if is_reading and not view else sqlite3.SQLITE_DENY


def _read(database: sqlite3.Connection, allowance: Allowance) -> MapFile:
    # Views and virtual tables have no pages of their own.
    stored = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    tables = {str(name).lower() for (name,) in stored}
    if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
        raise MapError("it is a database with no GeoPackage layers of points or polygons. Export it again.")
    systems = {row.get("srs_id"): _system(row) for row in _rows(database, "gpkg_spatial_ref_sys", allowance)}
    layers = list(_rows(database, "gpkg_geometry_columns", allowance))
    if len(layers) > MAX_LAYERS:
        raise MapError(f"it has more than {MAX_LAYERS} layers. Export the lots and buildings alone.")
    found, warnings = [], []
    for layer in layers:
        name, column = str(layer.get("table_name")), str(layer.get("column_name"))
        if name.lower() in tables:
            records = _records(_rows(database, name, allowance), name, column)
            found.append(read_layer(name, records, systems.get(layer.get("srs_id"), ""), allowance))
        else:
            warnings.append(
                f"the layer {name} is a view or a link, and was not read. Export it as a layer of its own."
            )
    if warnings and not any(each.layers for each in found):
        raise MapError(warnings[0])
    return joined(found, warnings)


def _rows(database: sqlite3.Connection, table: str, allowance: Allowance) -> Iterator[dict[str, Any]]:
    """`table_info` leaves out generated columns, so none of the file's expressions is worked out."""
    columns = [row[1] for row in database.execute(f"PRAGMA table_info({_quoted(table)})")]
    for row in database.execute(f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(table)}"):
        # A column's default takes no room in the file, however many rows repeat it.
        allowance.read(sum(len(value) if isinstance(value, str | bytes) else 1 for value in row))
        yield dict(zip(columns, row, strict=True))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _system(row: dict[str, Any]) -> str:
    if str(row.get("organization")).upper() in ("EPSG", "ESRI"):
        return str(row.get("organization_coordsys_id"))
    definitions = (str(row.get(key) or "") for key in ("definition", "definition_12_063"))
    return next((text for text in definitions if "[" in text and '["Undefined' not in text[:30]), "")


def _records(rows: Iterator[dict[str, Any]], layer: str, column: str) -> Iterator[Record]:
    for number, row in enumerate(rows, 1):
        blob = next((value for key, value in row.items() if key.lower() == column.lower()), None)
        with faulty_geometry(f"feature {number} of {layer}"):
            geometry = from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]) if blob else shapely.Point()
        others = (item for item in row.items() if item[0].lower() != column.lower())
        yield geometry, {key: value for key, value in others if not isinstance(value, bytes)}
