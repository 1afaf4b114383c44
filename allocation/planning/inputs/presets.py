"""Ready-made periods, for an office that has not counted cars by time of day. Their rates are guesses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from allocation.planning.inputs.campus import DAYS, MIN_SHOW_UP, Campus, Period
from allocation.planning.inputs.periods import shared_types

# A show-up rate this low was given for the daytime peak, which is not when an evening permit is used.
LOW_BY_DAY, USUAL_BY_EVENING = 0.2, 0.5


class Habit(NamedTuple):
    label: str
    shares: tuple[float, ...]  # of the type's show-up rate, in each period. The highest is 1
    is_evening: bool = False

    def rates(self, show_up: float) -> list[float]:
        if self.is_evening and show_up < LOW_BY_DAY:
            return [show_up, *(_share_of(USUAL_BY_EVENING, share) for share in self.shares[1:])]
        return [_share_of(show_up, share) for share in self.shares]


class Preset(NamedTuple):
    title: str
    use: str
    periods: tuple[Period, ...]
    habits: Mapping[str, Habit]  # the first is the usual one

    def apply(self, campus: Campus, habits: Mapping[str, str]) -> Campus:
        """Replaces the campus's periods. `habits` are by permit type; one left out has the usual habit."""
        usual, periods = next(iter(self.habits)), []
        for index, period in enumerate(self.periods):
            rates = {
                each.name: self.habits[habits.get(each.name, usual)].rates(each.show_up)[index]
                for each in shared_types(campus)
                if each.show_up
            }
            periods.append(replace(period, rates=rates, guesses=tuple(sorted(rates))))
        return replace(campus, periods=tuple(periods))


def _share_of(show_up: float, share: float) -> float:
    """In whole percents, so that a guess does not look measured."""
    return show_up if share == 1 else min(max(round(show_up * share, 2), MIN_SHOW_UP), show_up)


def _period(name: str, days: tuple[str, ...], first_hour: int, last_hour: int) -> Period:
    return Period(name, days=days, start=first_hour * 60, end=last_hour * 60)


_DAY, _EVENING = _period("Weekday", DAYS[:5], 7, 17), _period("Evening", DAYS[:5], 17, 22)

PRESETS = {
    "evening": Preset(
        "Weekday and evening",
        "Evening permits use the spaces that day permits leave.",
        (_DAY, _EVENING),
        {"day": Habit("Mostly by day", (1, 0.2)), "evening": Habit("Mostly in the evening", (0.1, 1), True)},
    ),
    "residents": Preset(
        "Residents overnight",
        "Residents' cars stay all night, and most of the day too.",
        (_DAY, _EVENING, _period("Night", DAYS, 22, 7)),
        {
            "day": Habit("Mostly by day", (1, 0.2, 0.03)),
            "evening": Habit("Mostly in the evening", (0.1, 1, 0.03), True),
            "resident": Habit("They live on campus", (0.9, 0.92, 1)),
        },
    ),
    "alternate-days": Preset(
        "Monday/Wednesday against Tuesday/Thursday",
        "People who come on different days use the same spaces.",
        (
            _period("Monday and Wednesday", ("Mon", "Wed"), 7, 17),
            _period("Tuesday and Thursday", ("Tue", "Thu"), 7, 17),
            _period("Friday", ("Fri",), 7, 17),
        ),
        {
            "daily": Habit("Every weekday", (1, 1, 0.7)),
            "mon-wed": Habit("Monday and Wednesday", (1, 0.1, 0.2)),
            "tue-thu": Habit("Tuesday and Thursday", (0.1, 1, 0.2)),
        },
    ),
}
