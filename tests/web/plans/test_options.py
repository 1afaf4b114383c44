"""Every declared option of a run survives every carrier. A new declaration is tested here without being named."""

import dataclasses
import io
import json
from dataclasses import replace

import openpyxl
import pytest

from allocation import models
from allocation.management import allocating
from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.inputs.options import RUN_OPTIONS, SWITCHES
from allocation.planning.plan import Options
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.files import report_file
from allocation.services.plans.runs import load_report, load_versus, options_of, request_with_ceiling
from allocation.tables.writing.export import campus_workbook
from tests.campuses import ROOT, campus_of
from tests.web.helpers import run, stored, url

every_option = pytest.mark.parametrize("option", [*RUN_OPTIONS], ids=lambda option: option.name)
every_switch = pytest.mark.parametrize("switch", SWITCHES, ids=lambda switch: switch.name)
# By kind: a value that is not the default, how a form sends it, and what follows its flag.
SAMPLES = {
    "choice": ("ceiling", "ceiling", ["ceiling"]),
    "share": (0.2, "20", ["0.2"]),
    "whole": (7, "7", ["7"]),
    "flag": (True, "on", []),
}


def with_every_need():
    types = [PermitType("Staff", show_up=0.7), PermitType("Student", show_up=0.7, priority=2)]
    campus = campus_of(types, [("North", "Staff;Student", 50)], {"Arts": {"Staff": 1, "Student": 1}}, [20])
    return replace(
        campus,
        rush=0.1,
        people=(
            Person("1", "Arts", "Staff", current_lot="North"),
            Person("2", "Arts", "Student", choices=("North",)),
        ),
    )


def test_the_declarations_dataclass_and_model_agree():
    assert {f.name: f.default for f in dataclasses.fields(Options)} == {
        o.name: o.default for o in RUN_OPTIONS
    }
    assert set(RUN_OPTIONS.names) <= {field.name for field in models.Run._meta.fields}


@every_option
def test_the_manual_names_its_flag(option):
    assert f"`{option.flag}" in (ROOT / "docs" / "command.md").read_text(encoding="utf-8")


@every_option
def test_its_flag_reaches_the_planner(option, tmp_path, monkeypatch, capsys):
    value, _, arguments = SAMPLES[option.kind]
    (path := tmp_path / "campus.xlsx").write_bytes(campus_workbook(with_every_need()))
    asked, make_plan = [], allocating.make_plan
    monkeypatch.setattr(allocating, "make_plan", lambda *given: asked.append(given[1]) or make_plan(*given))
    allocating.main([str(path), "--json", option.flag, *arguments])
    assert asked == [Options(**{option.name: value})]
    assert json.loads(capsys.readouterr().out)["placed"] == (1 if option.name == "rehouse" else 2)


@every_option
def test_the_form_offers_it_and_a_run_keeps_it(admin_client, option):
    campus, (value, typed, _) = stored(with_every_need()), SAMPLES[option.kind]
    assert f'name="{option.name}"' in admin_client.get(url("campus", campus)).text
    run(admin_client, campus, **{"max_risk": "5", "seed": "0", option.name: typed})
    assert load_report(campus.runs.get()).plan.options == Options(**{option.name: value})


@every_switch
def test_a_campus_without_its_need_is_neither_offered_nor_given_it(admin_client, switch):
    types = [PermitType("Staff", show_up=0.7)]
    campus = stored(campus_of(types, [("North", "Staff", 50)], {"Arts": {"Staff": 60}}, [20]))
    is_offered = f'name="{switch.name}"' in admin_client.get(url("campus", campus)).text
    run(admin_client, campus, **{switch.name: "on"})
    assert is_offered == switch.of(campus.runs.get()) == (switch.needs == "nothing")


@every_switch
def test_compare_the_reports_and_running_again_have_it(admin_client, admin_user, switch):
    campus = stored(with_every_need())
    run(admin_client, campus)
    run(admin_client, campus, **{switch.name: "on"})
    off, on = campus.runs.order_by("number")
    assert [switch.label, "", "no", "yes"] in map(list, load_versus(off, on).inputs().rows)
    assert switch.of(options_of(request_with_ceiling(run=on, author=admin_user).run))
    for each, is_on in ((off, False), (on, True)) if switch.phrase else ():
        report = load_report(each, people=True)
        summary = openpyxl.load_workbook(io.BytesIO(report_file(report, "xlsx")[0]))["Summary"]
        assert ((switch.phrase.capitalize(), "yes") in [row[:2] for row in summary.values]) == is_on
        assert plan_json(report)[switch.name] is is_on
