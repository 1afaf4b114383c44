"""A run's workbook keeps the permits that were out, so that it gives the same comparison when planned again."""

import json

import openpyxl
import pytest
from django.core.management import call_command

from allocation.tables.load import read_campus

TABLES = {
    "permit_types": "permit_type,kind,show_up\nStaff,shared,0.7\nStudent,shared,0.5",
    "lots": "lot,permit_types,spaces,permit_zone\nAsh,Staff,10,Blue\nElm,Staff,10,Blue\nOak,Student,10,",
    "buildings": "building\nHall",
    "distances": "building,Ash,Elm,Oak\nHall,50,100,200",
    "people": "id,building,permit_type,current_lot\n1,Hall,Staff,Ash\n2,Hall,Student,Oak\n3,Hall,Staff,",
}


@pytest.mark.parametrize("issued", ["", "lot,Staff,Student\nAsh,14,2\nElm,9,0\nOak,0,18"])
def test_the_workbook_gives_the_same_today(tmp_path, capsys, issued):
    (folder := tmp_path / "campus").mkdir()
    for name, text in (TABLES | ({"issued": issued} if issued else {})).items():
        (folder / f"{name}.csv").write_text(text)
    output = tmp_path / "run.xlsx"
    call_command("allocate", str(folder), "--json", "--output", str(output))
    first = json.loads(capsys.readouterr().out)
    call_command("allocate", str(output), "--json")
    assert json.loads(capsys.readouterr().out)["today"] == first["today"]
    assert ("issued" in openpyxl.load_workbook(output).sheetnames) == bool(issued)
    out = {key: n for record in read_campus(output).issued for key, n in record.permits.items() if n}
    given = {("Ash", "Staff"): 14, ("Ash", "Student"): 2, ("Elm", "Staff"): 9, ("Oak", "Student"): 18}
    assert out == (given if issued else {})
