"""Each option of a run, declared once.

The run form, the command's flags, the stored run and the reports' lists of options all work from these. An option's
`name` is its attribute on both `Options` and the model. docs/architecture.md says how to add one.
"""

from dataclasses import dataclass
from typing import Literal

from allocation.planning.inputs.fields import Choice, Field, FieldSet
from allocation.planning.plan import DEFAULT_MAX_RISK, MAX_SEED, METHODS, Options

# What a campus must have for the run form to offer an option.
Need = Literal["nothing", "people", "holders", "competing priorities", "a rush", "choices"]


@dataclass(frozen=True)
class Option(Field):
    usage: str = ""  # the help of its flag
    needs: Need = "nothing"
    # How a run's label and workbook say that a yes/no option is on. One without a phrase is not in the JSON either.
    phrase: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


RUN_OPTIONS = FieldSet(
    Option(
        "method",
        "How many permits to issue",
        "choice",
        default=METHODS[0],
        choices=tuple(Choice(method, method, method) for method in METHODS),
        required=True,
    ),
    Option(
        "max_risk",
        "Highest chance of overflow",
        "share",
        help="The ceiling for each lot. 5% is about one working day a month.",
        most=0.99,
        default=DEFAULT_MAX_RISK,
        usage=f"the ceiling method's chance of overflow (default {DEFAULT_MAX_RISK})",
    ),
    Option(
        "seed",
        "Number of the draw",
        "whole",
        help="People who tie in the queue are ordered by a lottery. The same number gives the same order.",
        most=MAX_SEED,
        default=0,
        usage="of the lottery that settles ties (default 0)",
        needs="people",
    ),
    Option(
        "by_priority",
        "Nearer lots by priority",
        "flag",
        help="Where permit types share spaces, priority 1 gets the shortest walks, then priority 2, and so on. "
        "Unticked, everyone's walk counts the same.",
        default=False,
        usage="give nearer lots by priority: the shortest walks to priority 1, then to priority 2, and so on",
        needs="competing priorities",
        phrase="nearer lots by priority",
    ),
    Option(
        "keep_current",
        "Keep current lots",
        "flag",
        help="Holders go ahead of newcomers and move as little as possible. "
        "If there are too few permits even for holders, rank decides, whichever lot they hold.",
        default=False,
        usage="move as few holders as possible",
        needs="people",
    ),
    Option(
        "protect_holders",
        "Protect holders",
        "flag",
        help="Nobody whose lot or zone stays open loses a permit, whatever the priorities or the ceiling. Use it "
        "to release freed or extra permits to the waiting list in order. It includes Keep current lots.",
        default=False,
        usage="take no permit from a holder whose lot or zone is open; includes --keep-current",
        needs="holders",
        phrase="holders protected",
    ),
    Option(
        "opening_weeks",
        "Hold the ceiling in the opening weeks",
        "flag",
        help="Issues fewer permits at first. The run says how many more you can release after week 4.",
        default=False,
        usage="keep the ceiling in the first four weeks of term, which are busier by the campus's rush",
        needs="a rush",
        phrase="for the opening weeks",
    ),
    Option(
        "by_choice",
        "Follow people's choices",
        "flag",
        help="Under a risk ceiling, each person in the queue gets their best choice that still has room.",
        default=False,
        usage="under a ceiling, give each person down the queue their best choice that has room",
        needs="choices",
        phrase="by choice",
    ),
    Option(
        "rehouse",
        "Rehouse after a closure",
        "flag",
        help="Every holder keeps a permit, nobody new gets one, and as few as possible move.",
        default=False,
        usage="keep every permit, sell none, and move the fewest holders; the ceiling is --max-risk",
        needs="holders",
        phrase="rehousing",
    ),
)
SWITCHES = [option for option in RUN_OPTIONS if option.kind == "flag"]  # the yes/no options


def reported_switches(options: Options) -> dict[Option, bool]:
    """Whether each yes/no option that has a phrase is on."""
    return {switch: switch.of(options) for switch in SWITCHES if switch.phrase}
