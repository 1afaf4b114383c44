import pytest

from allocation.counts.asides import About, Aside, Grave
from allocation.counts.check import Check, Level
from allocation.counts.learnt import Learnt
from allocation.reports.counts.at_a_glance import busy_days, verdict, warnings_of

PLAIN, GRAVE = "plain " * 35, Grave("grave " * 35)
MILD, RISKY = (
    Aside("mild", About.COUNTED_TOGETHER),
    Aside("risky", About.COUNTED_TOGETHER, may_hide_risk=True),
)


def warned(*pressing, asides=(), swing=0.1):
    warnings = (*(each.text for each in asides), *pressing)
    return warnings_of(Learnt(swing, swing, 20, (), None, (), [], Check(4), [], warnings, asides))


def test_the_gravest_warning_is_in_sight_and_the_fold_tells_of_a_risk_in_it():
    found = warned(PLAIN, GRAVE, asides=(MILD, RISKY))
    assert found == ([GRAVE], "", [PLAIN, "risky", "mild"], "3 more warnings, with a risk of overflow")


def test_lesser_warnings_are_summed_up_where_there_is_room():
    brief = "For surer values, count each permit type separately."
    assert warned(PLAIN, asides=(MILD,)) == ([PLAIN], brief, ["mild"], "1 more warning")


def test_no_warning_is_folded_when_nothing_was_learnt():
    assert warned(PLAIN, GRAVE, swing=None).first == [GRAVE, PLAIN]


@pytest.mark.parametrize(
    ("very_busy", "busy", "words"),
    [(2, 10, "less often"), (10, 40, "about as often"), (14, 56, "more often"), (40, 80, "")],
)
def test_the_check_is_given_in_days_in_100_and_in_a_sentence(very_busy, busy, words):
    check = Check(6, (Level(0.05, 200, very_busy, 0), Level(0.2, 200, busy, 0)))
    assert busy_days(check).table.rows == [["Very busy", very_busy / 2, 5], ["Busy", busy / 2, 20]]
    assert words in verdict(check) if words else not verdict(check)


def test_a_check_that_could_judge_no_day_has_no_chart():
    check = Check(6, (Level(0.05, 0, 0, 30), Level(0.2, 0, 0, 30)))
    assert (busy_days(check), verdict(check)) == (None, "")
