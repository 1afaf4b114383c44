"""The grid of permit types, typical values, and how long a guess stays one."""

from dataclasses import replace

import pytest

from allocation.counts.applying import with_learnt
from allocation.counts.learnt import Learnt, LearntPeriod, Rate
from allocation.planning.inputs.campus import Campus, Period, PermitType
from allocation.services.storage.loading import load_rates
from tests.campuses import campus_of
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of

GUESSED = PermitType("Staff", show_up=0.7, is_guess=True)
STUDENT = PermitType("Student", show_up=0.5)


def campus_with(*types, periods=()):
    inputs = campus_of(types, [("North", "Staff;Student", 50)], {"Arts": {"Staff": 60}}, [20])
    return stored(replace(inputs, periods=periods))


@pytest.fixture
def campus(db):
    return campus_with(GUESSED, STUDENT)


def edit(client, campus, *cells):
    """Each is a type's name or a new row's key, a column's label, and what is typed."""
    grid = client.get(url("permit_types_grid", campus)).context["grid"]
    keys = {label: key for key, label in [*grid.rows, *grid.columns]}
    shown = {
        (row.label, column.label): text
        for row, texts in zip(grid.rows, grid.cells, strict=True)
        for column, text in zip(grid.columns, texts, strict=True)
    } | {(row.label, "name"): row.label for row in grid.rows}
    edits = [(keys.get(r, r), keys.get(c, c), text, shown.get((r, c), "")) for r, c, text in cells]
    return [problem["message"] for problem in edit_grid(client, campus, "permit_types_grid", *edits)]


def types(campus):
    return load_rates(campus).type_by_name


def test_one_save_adds_renames_and_links_types(admin_client, campus):
    new = {
        "name": "Gold",
        "Show-up rate": "80% (guess)",
        "Priority": "2",
        "Longest walk (m)": "0.4 km",
        "Price": "$1,250",
        "Accessible": "yes",
        "Number wanted": "12",
        "Also uses": "gold, Commuter",
        "Fallback": "Staff",
    }
    cells = [("new-1", *pair) for pair in new.items()]
    cells += [("Student", "name", "Commuter"), ("Staff", "Show-up rate", "65")]
    assert (
        edit(admin_client, campus, *cells, ("new-2", "name", "Meter"), ("new-2", "Kind", "Set aside")) == []
    )
    assert types(campus) == {
        "Gold": PermitType("Gold", False, 0.8, 2, 400, False, ("Commuter",), 1250, True, "Staff", 12, True),
        "Commuter": PermitType("Commuter", show_up=0.5),
        "Staff": PermitType("Staff", show_up=0.65),
        "Meter": PermitType("Meter", reserved=True, set_aside=True),
    }
    details = campus.changes.get().details.values_list("field", "before", "after")
    assert {("name", "Student", "Commuter"), ("show-up rate", "70%", "65%")} <= set(details)


@pytest.mark.parametrize(
    ("cells", "says"),
    [
        ([("Staff", "Kind", "reserved")], "mixes reserved and shared"),
        ([("Staff", "Kind", "gold")], "shared, reserved, set-aside"),
        ([("Staff", "Show-up rate", "0")], "at least 0.1%"),
        ([("Staff", "Priority", "0")], "from 1 to"),
        ([("Staff", "Longest walk (m)", "x")], "from 0 to"),
        ([("Staff", "Also uses", "Dean")], "no permit type called “Dean”"),
        ([("Staff", "Fallback", "Student"), ("Student", "Fallback", "Staff")], "loop"),
        ([("Staff", "name", "A;B")], "semicolon"),
        (
            [("new-1", "name", "D"), ("new-1", "Kind", "reserved"), ("new-1", "Show-up rate", "9")],
            "Only a shared",
        ),
        (
            [("new-1", "name", "D"), ("new-1", "Kind", "reserved"), ("Staff", "Also uses", "D")],
            "cannot also use",
        ),
    ],
)
def test_a_broken_rule_saves_nothing(admin_client, campus, cells, says):
    assert says in edit(admin_client, campus, ("Student", "Price", "9"), *cells)[0]
    assert types(campus) == {"Staff": GUESSED, "Student": STUDENT}


def test_types_that_share_spaces_change_kind_together(admin_client, campus):
    assert edit(admin_client, campus, ("Staff", "Kind", "reserved"), ("Student", "Kind", "reserved")) == []
    assert types(campus) == {name: PermitType(name, reserved=True) for name in ("Staff", "Student")}


def test_a_new_rate_scales_the_periods(admin_client):
    campus = campus_with(GUESSED, STUDENT, periods=(Period("Day"), Period("Night", {"Staff": 0.2})))
    assert edit(admin_client, campus, ("Staff", "Show-up rate", "35%")) == []
    assert load_rates(campus).rates["Staff"] == (0.35, 0.1)
    assert not types(campus)["Staff"].is_guess


def test_typical_values_go_by_names_and_break_no_rule(admin_client):
    names = ["Staff", "Residents", "Non-resident", "Reserved", "Reserved B", "Visitor", "ADA", "Motorcycle"]
    sections = [("North", name, 10) for name in [*names, "Reserved B;Staff"]]
    campus = stored(
        campus_of([*map(PermitType, names), STUDENT], sections, {"Arts": {"Motorcycle": 6}}, [20])
    )
    assert "Residents: 90% (guess)" in words_of(admin_client.get(url("campus", campus)))
    admin_client.post(url("permit_types_typical", campus))
    assert set(types(campus).values()) == {
        *(replace(GUESSED, name=name) for name in ("Staff", "Non-resident", "Motorcycle")),
        PermitType("Residents", show_up=0.9, is_guess=True),
        PermitType("Reserved", reserved=True),
        PermitType("Reserved B"),  # it shares spaces with Staff
        PermitType("Visitor", reserved=True, set_aside=True),
        PermitType("ADA", reserved=True, set_aside=True, accessible=True),
        STUDENT,
    }


def test_a_run_says_that_it_rests_on_a_guess_until_the_form_changes_the_rate(admin_client, campus):
    assert "The show-up rate of Staff (70%) is a guess." in words_of(run(admin_client, campus))
    address = url("permit_types_edit", campus, campus.permit_types.get(name="Staff").pk)
    admin_client.post(
        address, {"name": "Staff", "reserved": "shared", "priority": 1, "show_up": 60, "is_guess": "on"}
    )
    assert types(campus)["Staff"] == PermitType("Staff", show_up=0.6)
    assert "guess" not in words_of(run(admin_client, campus))


@pytest.mark.parametrize(("rate", "is_guess"), [("0.7", True), ("0.6", False)])
def test_an_imported_rate_ends_a_guess_if_it_differs(admin_client, campus, rate, is_guess):
    Import(
        admin_client, campus, ("permit_types.csv", f"permit_type,show_up,price\nStaff,{rate},5".encode())
    ).apply()
    assert types(campus)["Staff"].is_guess == is_guess


def test_a_period_that_keeps_the_guessed_rate_keeps_the_mark(admin_client):
    campus = campus_with(GUESSED, STUDENT, periods=(Period("Day"), Period("Night")))
    day, staff = campus.periods.get(name="Day").pk, campus.permit_types.get(name="Staff").pk
    assert edit_grid(admin_client, campus, "periods", (str(day), str(staff), "80%", "")) == []
    assert [(p.rates["Staff"], p.guesses) for p in load_rates(campus).periods] == [
        (0.8, ()),
        (0.7, ("Staff",)),
    ]
    assert not types(campus)["Staff"].is_guess


def test_learning_ends_the_guess_of_a_type_that_was_counted():
    before = Campus(permit_types=(GUESSED, replace(STUDENT, is_guess=True)))
    counted = LearntPeriod(Period("Day"), {"Staff": Rate(0.7, 20, "Sure")})
    after = with_learnt(before, Learnt(None, None, 20, (counted,), None, (), [], check=None, trends=[]))
    assert [each.is_guess for each in after.permit_types] == [False, True]
