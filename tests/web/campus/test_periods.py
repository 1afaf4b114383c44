"""Periods through the pages: the grid, presets, the types' forms, history, put-back and runs."""

from dataclasses import replace

import pytest
from django.core.management import call_command

from allocation import models
from allocation.planning.inputs.campus import Period, PermitType
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from allocation.tables.cells.typed import typed_rate
from tests.campuses import campus_of, with_type
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of

PERIODS = (
    Period("Midweek", {"Night": 0.05}, ("Tue", "Wed"), 420, 1020),
    Period("Late", {"Day": 0.1, "Night": 0.6}, guesses=("Day", "Night")),
)


def inputs(periods=PERIODS):
    types = [PermitType("Day", show_up=0.7), PermitType("Night", show_up=0.6)]
    sections = [("Main", "Day", 100), ("Side", "Night", 100)]
    return replace(
        campus_of(types, sections, {"Hall": {"Day": 120, "Night": 120}}, [100, 200]), periods=periods
    )


@pytest.fixture
def campus(db):
    return stored(inputs())


def key(records, name):
    return str(records.get(name=name).pk)


def show_ups(campus):
    return dict(campus.permit_types.values_list("name", "show_up"))


def latest_details(campus):
    return set(campus.changes.first().details.values_list("subject", "field", "before", "after"))


def save_type(client, campus, which, **changes):
    address = url("permit_types_edit", campus, key(campus.permit_types, which))
    shown = {f.name: f.value() for f in client.get(address).context["form"] if f.value() is not None}
    assert client.post(address, shown | changes).status_code == 302


@pytest.mark.parametrize("text", ["70%", "70", "0.7", "0,7", "70 %", "70% (guess)"])
def test_a_rate_is_read_as_people_type_it(text):
    assert typed_rate(text) == 0.7


def test_periods_stay_out_of_the_way_until_used(admin_client, example, campus):
    assert url("periods", example) not in admin_client.get(url("campus", example)).text
    assert url("periods", example) in admin_client.get(url("permit_types", example)).text
    assert url("periods", campus) in admin_client.get(url("campus", campus)).text


def test_the_grid_adds_renames_and_keeps_show_up_rates_in_step(admin_client, campus):
    late, day = key(campus.periods, "Late"), key(campus.permit_types, "Day")
    edits = [
        [late, "name", "Evening", "Late"],
        [late, day, "20", "10% (guess)"],
        ["new-2", "name", "Exams", ""],
        ["new-2", day, "90%", ""],
        ["new-2", "days", "monday to thursday", ""],
        ["new-2", "start", "10pm", ""],
        ["new-2", "end", "6", ""],
    ]
    assert edit_grid(admin_client, campus, "periods", *edits) == []
    assert load_campus(campus).periods == (
        replace(PERIODS[0], rates={"Day": 0.7, "Night": 0.05}),  # its empty cell meant 70%
        Period("Evening", {"Day": 0.2, "Night": 0.6}, guesses=("Night",)),
        Period("Exams", {"Day": 0.9}, ("Mon", "Tue", "Wed", "Thu"), 1320, 360),
    )
    assert latest_details(campus) == {
        ("Midweek", "Day rate", "", "70%"),
        ("Evening", "name", "Late", "Evening"),
        ("Evening", "Day rate", "10% (guess)", "20%"),
        ("Exams", "", "", "name Exams, days Mon-Thu, from 22:00, to 06:00, Day rate 90%"),
        ("Day", "show-up rate", "70%", "90%"),
    }
    assert "it has changed: Day from 70% to 90%" in words_of(admin_client.get(url("periods", campus)))


@pytest.mark.parametrize(
    ("column", "value", "was", "message"),
    [
        ("Day", "120", "10% (guess)", "between 0% and 100%"),
        ("Day", "1", "10% (guess)", "Type 1% or 100%"),
        ("Day", "30", "25%", "Somebody else changed this from 25% to 10% (guess)"),
        ("days", "Moonday", "", "Type Tue, Mon-Thu"),
        ("start", "25:00", "", "not a time of day"),
        ("start", "7:00", "", "Give both From and To"),
    ],
)
def test_one_wrong_cell_saves_nothing(admin_client, campus, column, value, was, message):
    column = key(campus.permit_types, column) if column == "Day" else column
    edits = ["new-2", "name", "More", ""], [key(campus.periods, "Late"), column, value, was]
    [problem] = edit_grid(admin_client, campus, "periods", *edits)
    assert message in problem["message"]
    assert load_campus(campus).periods == PERIODS


def test_a_preset_goes_by_what_the_user_says_and_not_by_names(admin_client, campus):
    address = url("periods_preset", campus, "evening")
    page = admin_client.get(address)
    assert "This replaces the periods that you have, and their rates: Midweek, Late" in words_of(page)
    form = {
        f"type_{key(campus.permit_types, n)}": habit for n, habit in [("Day", "evening"), ("Night", "day")]
    }
    form["seen"] = page.context["editing"].seen
    assert admin_client.post(address, form).status_code == 302
    now = load_campus(campus)
    assert (now.rates, show_ups(campus)) == (
        {"Day": (0.07, 0.7), "Night": (0.6, 0.12)},
        {"Day": 0.7, "Night": 0.6},
    )
    assert [period.guesses for period in now.periods] == [("Day", "Night")] * 2
    assert "somebody else changed this" in words_of(admin_client.post(address, form))
    assert admin_client.get(url("periods_preset", campus, "other")).status_code == 404


def test_a_types_form_scales_its_rates_and_says_so(admin_client, campus):
    page = admin_client.get(url("permit_types_edit", campus, key(campus.permit_types, "Day")))
    assert "scales its rates in all the periods in proportion" in words_of(page)
    save_type(admin_client, campus, "Day", show_up=35)
    assert load_campus(campus).rates == {"Day": (0.35, 0.05), "Night": (0.05, 0.6)}
    assert latest_details(campus) == {
        ("Day", "show-up rate", "70%", "35%"),
        ("Day", "rate in Late", "10%", "5%"),
    }


def test_deleting_says_what_goes_and_what_falls(admin_client, campus):
    def warning(name, *arguments):
        return words_of(admin_client.get(url(name, campus, *arguments)))

    assert "its rate in 2 periods" in warning("permit_types_delete", key(campus.permit_types, "Night"))
    assert "2 periods" in warning("campus_delete")
    late = key(campus.periods, "Late")
    assert "falls: Night from 60% to 5%" in warning("periods_delete", late)
    admin_client.post(url("periods_delete", campus, late))
    assert (load_campus(campus).periods, show_ups(campus)) == (PERIODS[:1], {"Day": 0.7, "Night": 0.05})


def test_deleting_every_period_leaves_the_show_up_rates(admin_client, campus):
    admin_client.post(url("periods_clear", campus))
    assert (load_campus(campus).periods, show_ups(campus)) == ((), {"Day": 0.7, "Night": 0.6})
    assert campus.changes.first().summary == "2 periods removed"


@pytest.mark.parametrize(
    "change", ["rename type", "reserve type", "delete type", "rename period", "delete period"]
)
def test_a_run_puts_its_periods_back(admin_client, campus, change):
    run(admin_client, campus)
    midweek = key(campus.periods, "Midweek")
    {
        "rename type": lambda: save_type(admin_client, campus, "Night", name="Owls"),
        "reserve type": lambda: save_type(admin_client, campus, "Night", reserved="reserved"),
        "delete type": lambda: admin_client.post(
            url("permit_types_delete", campus, key(campus.permit_types, "Night"))
        ),
        "rename period": lambda: edit_grid(
            admin_client, campus, "periods", [midweek, "name", "Tue", "Midweek"]
        ),
        "delete period": lambda: admin_client.post(url("periods_delete", campus, midweek)),
    }[change]()
    assert load_campus(campus).periods != PERIODS
    assert "The campus has changed since this run" in words_of(
        admin_client.get(url("run_publish", campus, 1))
    )
    admin_client.post(url("run_put_back", campus, 1))
    assert (load_campus(campus).periods, show_ups(campus)) == (PERIODS, {"Day": 0.7, "Night": 0.6})


@pytest.mark.slow
def test_an_export_brings_them_to_another_campus_through_the_preview(admin_client, campus):
    other = models.Campus.objects.create(name="Other")
    upload = Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content))
    assert "2 periods added" in upload.words
    upload.apply()
    assert load_campus(other).periods == PERIODS
    assert (
        "This clears 1 period rate"
        in Import(admin_client, other, ("periods.csv", b"period,Day\nLate,")).words
    )


@pytest.mark.slow
def test_a_backup_keeps_them(transactional_db, tmp_path):
    campus = stored(inputs())
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    restore_backup(tmp_path / "all.zip")
    assert load_campus(campus).periods == PERIODS


def test_what_ifs_change_the_swing_and_scale_rates_and_compare_shows_it(admin_client, campus):
    run(admin_client, campus)
    scenario = campus.scenarios.create(name="Rain", key="rain")
    admin_client.post(url("scenario_add", campus, scenario.pk, "swing"), {"swing": 15})
    change = {"permit_type": key(campus.permit_types, "Night"), "show_up": 30}
    admin_client.post(url("scenario_add", campus, scenario.pk, "show-up"), change)
    run(admin_client, campus, scenario=scenario.pk)
    compared = words_of(admin_client.get(url("compare", campus)))
    for row in (
        "Daily swing value 0% 15%",
        "Midweek Night rate 5% 2.5%",
        "Late Night rate 60% (guess) 30% (guess)",
    ):
        assert row in compared
    assert (load_campus(campus).periods, load_campus(campus).swing) == (PERIODS, 0)


def test_the_overflow_tab_has_the_heat_map_and_what_was_assumed(admin_client, campus):
    run(admin_client, campus)
    page = words_of(admin_client.get(url("run_risk", campus, 1)))
    # 120 holders for 100 spaces in each lot.
    assert "Lot Midweek Late Main ▲ 84% 12% Side 6% 72%" in page
    assert "The worst is Main in the period Midweek" in page
    assert "2 rates in the periods, for Day and Night, are guesses" in page


def test_a_new_campus_starts_safe_and_the_example_as_in_the_paper(admin_client, example):
    assert "daily swing of 10%" in words_of(admin_client.get("/campuses/new/"))
    admin_client.post("/campuses/new/", {"name": "New", "unit": "m"})
    assert set(models.Campus.objects.values_list("name", "swing", "method", "by_priority")) == {
        ("New", 0.1, "ceiling", True),
        ("Westville", 0, "published", False),
    }


@pytest.mark.slow
def test_nearer_lots_by_priority_is_offered_where_it_matters_and_remembered(admin_client):
    apart = with_type(inputs(()), "Night", priority=2)
    campus = stored(apart)
    models.Campus.objects.update(by_priority=True)
    assert "Nearer lots by priority" not in words_of(admin_client.get(url("campus", campus)))
    run(admin_client, campus)
    campus.lots.get(name="Main").sections.get().permit_types.add(campus.permit_types.get(name="Night"))

    def is_ticked():
        page = admin_client.get(url("campus", campus))
        assert 'name="by_priority"' in page.text
        return page.context["form"]["by_priority"].value()

    assert is_ticked()
    assert "Equal risk, nearer lots by priority" in words_of(run(admin_client, campus, by_priority="on"))
    run(admin_client, campus)  # at once, yet no double click
    assert not is_ticked()
    assert [load_report(r).plan.options.by_priority for r in campus.runs.order_by("number")] == [
        False,
        True,
        False,
    ]
    assert "Nearer lots by priority yes no" in words_of(admin_client.get(url("compare", campus)))


def test_the_overview_counts_pins(admin_client):
    types = [PermitType("Dean", True), PermitType("Chair", True, priority=2)]
    campus = stored(campus_of(types, [("Main", "Dean;Chair", 1)], {"Hall": {}}, [10]))
    people = b"id,building,permit_type,pinned_lot,pin_reason\n1,Hall,Dean,,\n2,Hall,Chair,Main,Knee"
    Import(admin_client, campus, ("people.csv", people)).apply()
    assert "Dean ▲ At least 1 person will wait" in words_of(admin_client.get(url("campus", campus)))


def test_a_preset_takes_an_evening_types_low_rate_for_its_daytime_one(admin_client):
    campus = stored(with_type(inputs(()), "Night", show_up=0.03))
    form = {
        f"type_{key(campus.permit_types, 'Day')}": "resident",
        f"type_{key(campus.permit_types, 'Night')}": "evening",
    }
    page = admin_client.post(url("periods_preset", campus, "residents"), form, follow=True)
    rates = load_campus(campus).rates
    assert (rates["Day"], rates["Night"][:2]) == ((0.63, 0.64, 0.7), (0.03, 0.5))
    assert "it has changed: Night from 3% to 50%" in words_of(page)
