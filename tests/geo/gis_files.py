"""Shapefiles, GeoPackages and zip files, made in memory."""

import io
import sqlite3
import struct
import zipfile

import shapefile
from pyproj import CRS

# The Ordnance Survey's worked example, Caister water tower, and where GPS finds it.
CAISTER, CAISTER_DEGREES = (651409.903, 313177.270), (52.65798, 1.71605)


def square(x, y, side):
    """Clockwise, around its middle."""
    corners = [(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]
    return [[x + east * side / 2, y + north * side / 2] for east, north in corners]


def shapefile_parts(rows, code=27700, stem="lots", encoding="utf-8"):
    """Each row is a name, its spaces, and a point or a list of rings."""
    parts = {end: io.BytesIO() for end in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NAME", "C", 40)
        writer.field("SPACES", "N", 6)
        for name, spaces, shape in rows:
            writer.record(name, spaces)
            writer.point(*shape) if isinstance(shape, tuple) else writer.poly(shape)
    files = {f"{stem}.{end}": part.getvalue() for end, part in parts.items()}
    return files | ({f"{stem}.prj": CRS(code).to_wkt("WKT1_ESRI").encode()} if code else {})


def zip_of(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def geopackage(wkb, code=27700, script=""):
    database = sqlite3.connect(":memory:")
    database.executescript(f"""
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
        INSERT INTO gpkg_spatial_ref_sys VALUES (7, '{"EPSG" if code else "NONE"}', {code}, 'undefined');
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        INSERT INTO gpkg_geometry_columns VALUES ('lots', 'geom', 7);
        CREATE TABLE lots (geom, name);
    """)
    database.execute("INSERT INTO lots VALUES (?, 'Alder')", [b"GP\0\3" + struct.pack("<i32x", 7) + wkb])
    database.executescript(script)
    content = database.serialize()
    database.close()
    return content
