"""The manual's commands work as they are shown, and its reference leaves nothing out."""

import json
import re
import shlex
from argparse import ArgumentParser

import pytest
from django.core.management import get_commands, load_command_class

from allocation.management import allocating, learning
from allocation.tables.detect.meanings import TABLE_LABELS
from tests.campuses import ROOT

MANUAL = {file.stem: file.read_text("utf-8") for file in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
EVERYTHING = "\n".join(MANUAL.values())
WITHOUT_DJANGO = {"allocate": allocating, "learn": learning}
OWN_COMMANDS = sorted(
    name for name, app in get_commands().items() if app == "allocation" and name != "migrate"
)


def examples(text):
    """The arguments of each command in a block of code or in backticks. Optional parts are typed too."""
    found = re.findall(r"^parking-admin (.+)|`parking-admin (.+?)`", text, re.M)
    lines = (re.sub(r"[][]", "", block or inline).replace(" ID", " 1") for block, inline in found)
    return [shlex.split(line, comments=True) for line in lines]


def parser_of(command):
    return load_command_class(get_commands()[command], command).create_parser("parking-admin", command)


def own_flags(command):
    """Without those that Django gives every command, and those that --help hides."""
    parser = ArgumentParser(add_help=False)
    load_command_class("allocation", command).add_arguments(parser)
    return set(re.findall(r"--[a-z-]+", parser.format_usage()))


def keys_of(value):
    """Field names, at any depth. Keys that are a campus's own names have capitals."""
    if isinstance(value, dict):
        return {key for key in value if key.islower()} | keys_of(list(value.values()))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


def unnamed(words, text):
    return sorted(word for word in words if not re.search(f"`{re.escape(word)}[` ]", text))


@pytest.mark.parametrize("example", examples(EVERYTHING), ids=" ".join)
def test_an_example_is_a_command_with_its_own_flags(example):
    command, *arguments = example
    parser_of(command).parse_args(arguments)


@pytest.mark.slow
def test_the_examples_of_allocate_and_learn_run_in_order_and_every_key_is_named(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "allocation").symlink_to(ROOT / "allocation")
    shown = examples(MANUAL["command"])
    assert {command for command, *_ in shown} == WITHOUT_DJANGO.keys()
    for command, *arguments in shown:
        WITHOUT_DJANGO[command].main([*arguments, "--json"])
        assert unnamed(keys_of(json.loads(capsys.readouterr().out)), MANUAL["command"]) == []
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("command", OWN_COMMANDS)
def test_every_command_and_flag_is_named(command):
    assert f"parking-admin {command}" in EVERYTHING
    assert [flag for flag in own_flags(command) if not re.search(f"{flag}[` \\]]", EVERYTHING)] == []


def test_no_flag_is_named_that_the_commands_lack():
    named = set(re.findall(r"`(--[a-z-]+)", MANUAL["command"]))
    assert named == own_flags("allocate") | own_flags("learn")


def test_every_table_is_named():
    """Their columns are checked where they are declared: test_fields.py and test_person_fields.py."""
    assert unnamed(TABLE_LABELS, MANUAL["tables"]) == []


def test_the_scripts_and_source_files_that_it_names_exist():
    modules = re.findall(r"python -m ([\w.]+)", EVERYTHING)
    paths = [module.replace(".", "/") for module in modules] + re.findall(
        r"`([a-z_]{2,}/[\w/.]*)`", EVERYTHING
    )
    roots = [ROOT, ROOT / "allocation", ROOT / "allocation" / "planning"]
    missing = [
        path
        for path in paths
        if not any((root / f"{path}{end}").exists() for root in roots for end in ("", ".py"))
    ]
    assert missing == []
