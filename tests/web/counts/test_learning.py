"""The Counts and Learn pages."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from allocation import models
from allocation.services.counts.issued import store_issued
from allocation.services.counts.readings import store_series
from allocation.services.storage.loading import load_campus
from tests.counts.simulator import awkward_world, counts_csv, issued_csv, series, world
from tests.web.helpers import Import, run, stored, url, words_in_sight, words_of

WORLD = awkward_world(swing=0.05)


def with_counts(simulated, weeks=8, inputs=None):
    campus = stored(inputs or simulated.as_typed())
    store_series(campus, simulated.counts(weeks, 0))
    store_issued(campus, simulated.issued[0], "typed")
    return campus


@pytest.fixture
def campus(db):
    return with_counts(WORLD)


def test_without_counts_the_pages_say_what_to_bring(admin_client, example):
    page = admin_client.get(url("counts", example))
    assert all(url(name, example) in page.text for name in ("import", "counts_add", "counts_issued"))
    assert "There are no counts yet" in words_of(admin_client.get(url("counts_learn", example)))
    assert "no counts yet" in words_of(admin_client.get(url("counts_lot", example, example.lots.first().pk)))


def test_counts_out_of_unknown_spaces_show_no_number_of_them(admin_client, example):
    lot = example.lots.first()
    store_series(example, [series(lot.name, [30_000_000], [5], float("nan"))])
    page = words_of(admin_client.get(url("counts_lot", example, lot.pk)))
    assert "Impossible counts" in page
    assert "of nan" not in page.lower()


@pytest.mark.slow
def test_accepting_writes_what_was_shown_in_one_step(admin_client, campus):
    page = admin_client.get(url("counts_learn", campus))
    for _ in range(2):  # a double click
        answer = admin_client.post(url("counts_learn", campus), {"shown": page.context["shown"]}, follow=True)
        assert "Run the allocation to plan with them" in words_of(answer)
    assert [change.action for change in campus.changes.all()] == [
        "Accepted the values learnt from 38 days of counts"
    ]
    inputs = load_campus(campus)
    assert inputs.rates["Staff"] == pytest.approx((0.72, 0.12), abs=0.03)
    for value in inputs.swing, inputs.type_by_name["Student"].show_up, *(s.turnout for s in inputs.sections):
        assert f"{value:.1%}" in words_of(page)
    assert "already your inputs" in words_of(admin_client.get(url("counts_learn", campus)))


@pytest.mark.sqlite_only("it is about how the page is worded")
def test_many_warnings_are_ranked_and_folded_so_that_the_page_has_180_words(admin_client):
    lots = {f"Lot {number}": (300, {"Staff": 330}) for number in range(18)} | {"Packed": (50, {"Staff": 200})}
    simulated = world(lots)
    campus = stored(simulated.as_typed(keep_periods=False))
    store_series(campus, [each for each in simulated.counts(4, 0) if each.lot != "Lot 0"])
    store_issued(campus, simulated.issued[0], "typed")
    page = admin_client.get(url("counts_learn", campus))
    in_sight, warnings = words_in_sight(page), page.context["learnt"].warnings
    assert len(in_sight.split()) <= 180 < len(in_sight.split()) + len(" ".join(warnings[1:]).split())
    assert "Counts of Packed are nearly always full" in in_sight
    assert "There are no counts of Lot 0" not in in_sight
    assert [words_of(page).count(warning) for warning in warnings] == [1] * len(warnings)
    # The full lot's prediction is furthest from its counts: 50 cars for 200 permits.
    assert "The 16 of 18 that differ most" in in_sight
    assert "Lot Counted Predicted Packed over 25.0%" in words_of(page)


def test_the_first_day_of_term_is_asked_for_once_and_the_rush_is_accepted(admin_client):
    campus = with_counts(replace(WORLD, rush=0.2))
    address = url("counts_learn", campus)
    models.Term.objects.create(campus=campus, last="2025-12-05")
    assert "Learn the opening rush" in words_of(admin_client.get(address))
    for typed, advice in (
        ("", "required"),
        ("soon", "Give a date like"),
        ("2026-08-24", "after the last count, on Fri 24 Oct 2025"),
        ("2024-09-02", "give the first day of the term that was counted"),
    ):
        page = words_of(admin_client.post(address, {"first": typed}, follow=True))
        assert (advice in page, "Learn the opening rush" in page) == (True, True)
    page = admin_client.post(address, {"first": "2025-09-01"}, follow=True)
    assert "Learn the opening rush" not in words_of(page)
    assert (str(models.Term.objects.get().last), load_campus(campus).rush) == ("2025-12-05", 0)
    admin_client.post(address, {"shown": page.context["shown"]})
    rush = load_campus(campus).rush
    assert rush == pytest.approx(1.2 / 1.1 - 1, abs=0.03)
    assert f"for a term from Mon 1 Sep 2025 0.0% {rush:.1%}" in words_of(page)
    assert campus.changes.first().summary.startswith("2 settings changed")  # the swing and the rush


@pytest.mark.parametrize(
    ("typed", "advice"), [("0027-06-01", "from 1980 to 2099"), ("3/4/2027", "like 2027-03-01")]
)
def test_a_doubtful_date_of_term_is_refused(admin_client, example, typed, advice):
    form = admin_client.post(url("counts", example), {"last": typed}).context["term"]
    assert advice in form.errors["last"][0]


def test_values_that_changed_since_they_were_shown_are_not_accepted(admin_client, campus):
    shown = admin_client.get(url("counts_learn", campus)).context["shown"]
    admin_client.post(url("counts", campus), {"first": "2025-09-22"})
    answer = admin_client.post(url("counts_learn", campus), {"shown": shown}, follow=True)
    assert "Nothing was accepted" in words_of(answer)
    assert load_campus(campus).rates["Staff"] == (0.6, 0.6)


@pytest.mark.slow
def test_the_user_picks_the_term_and_leaves_out_or_puts_back_days(admin_client, campus):
    def post(name, **fields):
        return words_of(admin_client.post(url(name, campus), fields, follow=True))

    east = campus.lots.get(name="East").pk
    assert "The last day is before the first" in post("counts", first="2025-10-01", last="2025-09-01")
    page = post("counts", first="2025-09-02", last="2025-10-22")
    assert "That leaves out 3 counted days" in page
    assert "Mon 8 Sep 2025 Every lot The whole campus was quiet" in page
    assert "campus was quiet Put back Mon 8 Sep" not in post("counts_day", day="2025-09-08", is_used="true")
    assert "Wed 3 Sep 2025 Every lot Left out by your office" in post("counts_day", day="2025-09-03")
    back = url("counts_lot", campus, east) + "?show=left-out"
    page = post("counts_day", day="2025-09-16", lot_id=east, is_used="true", back=back)
    assert (page.count("The sensor was stuck"), "The usual week" in page) == (3, True)
    assert "Choose the day" in post("counts_day", day="soon")
    assert [change.action for change in campus.changes.all()] == [
        "Put back the counts of Tue 16 Sep 2025 for East",
        "Left out the counts of Wed 3 Sep 2025 for every lot",
        "Put back the counts of Mon 8 Sep 2025 for every lot",
        "Set the dates of term",
    ]
    assert "Learnt from 35 days" in words_of(admin_client.get(url("counts_learn", campus)))
    other = stored(WORLD.truth, "Other")
    assert (
        admin_client.post(url("counts_day", other), {"day": "2025-09-16", "lot_id": east}).status_code == 404
    )


def test_a_lot_that_drifted_from_the_plan_in_force_is_flagged_under_its_new_name(admin_client):
    lots = {name: (300, {"Staff": 330}) for name in ("A", "B")}
    planned = world(lots).truth
    planned = replace(planned, sections=tuple(replace(s, permit_limit=330) for s in planned.sections))
    campus = with_counts(world(lots, turnouts={"B": 1.2}), 4, planned)
    run(admin_client, campus)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert "It takes a week of counts" in words_of(admin_client.get(url("counts", campus)))
    campus.runs.update(published_at=datetime(2025, 8, 25, 12, tzinfo=UTC))
    models.Term.objects.create(campus=campus, last="2025-05-30")  # the term that the plan was learnt from
    campus.lots.filter(name="B").update(name="<b>New</b>")
    page = admin_client.get(url("counts", campus))
    assert "Busier than planned: <b>New</b>." in words_of(page)
    assert "A As planned 20" in words_of(page)
    assert "<b>New" not in page.text


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.slow
def test_counts_from_before_the_first_plan_ask_for_their_permits_and_an_import_gives_them(
    admin_client, together
):
    simulated = world({"A": (300, {"Staff": 330})})
    campus = stored(simulated.as_typed())
    run(admin_client, campus)
    admin_client.post(url("run_publish", campus, 1), {"name": "Spring"})
    log = "gate log.csv", counts_csv(simulated.counts(2, 0))
    sold = "permits sold.csv", issued_csv(simulated.truth, simulated.issued[0])
    dates = "from Mon 1 Sep 2025 to Fri 12 Sep 2025"
    early = Import(admin_client, campus, sold)
    assert "counts of those days cannot be used until it is" in early.words
    assert [each["answer"] for each in early.page.context["form"].asked.values()] == ["today"]
    if not together:
        Import(admin_client, campus, log).apply()
        counts, learn = (admin_client.get(url(name, campus)) for name in ("counts", "counts_learn"))
        for page in counts, learn:
            assert f"The permits out are not known for 10 counted days, {dates}" in words_of(page)
            assert url("counts_issued", campus) + "?since=start" in page.text
        assert "too few" not in words_of(learn)
        assert re.search(r"A \d+ of 300 \d+ 0 0 ", words_of(counts))  # days full, used and left out
        lot = words_of(admin_client.get(url("counts_lot", campus, campus.lots.get().pk)))
        assert lot.count("Not used: the permits out are not known Leave out") == 10
    upload = Import(admin_client, campus, sold, *[log] * together)
    assert f"You have such counts, {dates}" in upload.words
    upload.apply()
    assert "Learnt from 10 days" in words_of(admin_client.get(url("counts_learn", campus)))
    assert "not known" not in words_of(admin_client.get(url("counts", campus)))
