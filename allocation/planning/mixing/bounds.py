"""How much can be planned together where rates mix. Beyond it a run could pass 2 GB, so it is refused at once."""

from collections import Counter
from collections.abc import Set

from allocation.planning.plan import PlanningError
from allocation.planning.solver.network import Network

MOST_WALKS = 50_000_000  # from a building, for a type, to a section
MOST_RATES = 400_000  # of a class, in a section, in a period that may be its worst
TOO_LARGE = (
    "This campus is too large to plan with so many permit types sharing spaces at different show-up rates."
)


def require_few_walks(network: Network, names: Set[str]) -> None:
    if not names:
        return
    rows = Counter(group.permit_type for group in network.groups if group.permit_type in names)
    walks = sum(rows[name] for pool in network.pools for name in pool.section_of_type)
    if walks > MOST_WALKS:
        raise PlanningError(
            f"{TOO_LARGE} Buildings × sections × their types come to {walks:,}, and the most is {MOST_WALKS:,}. "
            "Open each section to fewer types, merge similar types or neighbouring buildings, or split the campus."
        )


def require_few_rates(rates: int) -> None:
    if rates > MOST_RATES:
        raise PlanningError(
            f"{TOO_LARGE} Sections × their types × periods come to {rates:,}, and the most is {MOST_RATES:,}. "
            "Keep only the busiest periods, give similar types the same rates, or open each section to fewer types."
        )
