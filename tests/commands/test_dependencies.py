"""Whatever the code and its wheels need is declared, and is in the Docker image."""

import ast
import os
import re
import struct
import subprocess
import sys
import tomllib
from importlib.metadata import distributions, packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.campuses import ROOT

# The Debian package of each library that a wheel may leave to the system.
PACKAGE_OF = {
    "ld-linux-aarch64.so.1": "libc6",
    "ld-linux-x86-64.so.2": "libc6",
    "libc.so.6": "libc6",
    "libdl.so.2": "libc6",
    "libm.so.6": "libc6",
    "libpthread.so.0": "libc6",
    "libresolv.so.2": "libc6",
    "librt.so.1": "libc6",
    "libgcc_s.so.1": "libgcc-s1",
    "libstdc++.so.6": "libstdc++6",
    "libz.so.1": "zlib1g",
    "libexpat.so.1": "libexpat1",
}
# apt itself needs these. Python's image has no expat, since Python is built with its own copy.
IN_BASE_IMAGE = {"python:3.11-slim-trixie": {"libc6", "libgcc-s1", "libstdc++6", "zlib1g"}}
DYNAMIC_SECTION, NEEDED = 6, 1


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return {
        canonicalize_name(each.name): each.specifier for each in map(Requirement, project["dependencies"])
    }


def pins():
    lines = re.findall(r"^(\S+)==(\S+)$", (ROOT / "requirements.txt").read_text(), re.M)
    return {canonicalize_name(name): version for name, version in lines}


def libraries_needed(elf):
    """The NEEDED entries of a 64-bit, little-endian ELF file."""
    start, size, count = struct.unpack_from("<Q10xHH", elf, 40)
    sections = [struct.unpack_from("<4xI16xQQI", elf, start + size * number) for number in range(count)]
    for kind, offset, length, names in sections:
        if kind == DYNAMIC_SECTION:
            for tag, value in struct.iter_unpack("<qQ", elf[offset : offset + length]):
                if tag == NEEDED:
                    at = sections[names][1] + value
                    yield elf[at : elf.index(b"\0", at)].decode()


def left_to_the_system(wheel):
    binaries = [file for file in wheel.files if re.search(r"\.so(\.\d+)*$", file.name)]
    needed = {name for file in binaries for name in libraries_needed(file.read_binary())}
    return needed - {file.name for file in binaries}


def test_the_image_has_every_library_that_a_pinned_wheel_needs():
    dockerfile = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    installed = " ".join(re.findall(r"apt-get install ([^&\n]*)", dockerfile)).split()
    packages = IN_BASE_IMAGE[re.search(r"^FROM (\S+)", dockerfile, re.M)[1]].union(installed)
    pinned = pins()
    wheels = [each for each in distributions() if canonicalize_name(each.name) in pinned]
    needs = {(wheel.name, library) for wheel in wheels for library in left_to_the_system(wheel)}
    assert ("numpy", "libc.so.6") in needs
    assert {(name, library) for name, library in needs if PACKAGE_OF.get(library) not in packages} == set()


def test_time_zones_need_nothing_from_the_system():
    code = "from allocation.tables.cells.time_zones import read_zone; print(*map(read_zone, ['us/eastern', 'Chicago']))"
    environment = os.environ | {"PYTHONTZPATH": ""}
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert result.stdout == "US/Eastern America/Chicago\n", result.stderr


def test_every_dependency_has_a_lower_bound_and_a_pin_within_its_bounds():
    pinned = pins()
    for name, bounds in declared().items():
        assert ">=" in str(bounds) and pinned[name] in bounds, name


@pytest.mark.slow
def test_every_package_that_is_imported_is_declared():
    ours, imported = {"allocation", "parking_admin"}, set()
    for file in (file for package in ours for file in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    others = {module.partition(".")[0] for module in imported} - ours - sys.stdlib_module_names
    providers, names = packages_distributions(), declared().keys()
    assert "numpy" in others
    assert {module for module in others if not names & map(canonicalize_name, providers[module])} == set()
