"""What a run that rehouses says: who keeps a permit, and who moves where."""

from collections import Counter

from allocation.planning.phrases import counted, listed
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.outcomes import outcomes
from allocation.reports.sections.why import Explainer
from allocation.reports.table import WHOLE, Column, Table

PLACES_NAMED, PEOPLE_NAMED = 3, 50
RULE = (
    "Rehousing. Nobody new gets a permit, and a holder loses theirs only if no allowed or reserved space is left. "
    "Risks are held to the ceiling or, where that cannot be done, to the least level that places the holders."
)


def headline(report: Report) -> str:
    """Applicants who still wait are not this run's news."""
    plan, origins, destinations = report.plan, Counter[str](), Counter[str]()
    keep = (
        f"All {plan.placed:,} holders keep a permit" if plan.placed > 1 else "The one holder keeps a permit"
    )
    if plan.lost:
        lose = "loses" if plan.lost == 1 else "lose"
        keep = f"{plan.lost:,} of {counted(plan.placed + plan.lost, 'holder')} {lose} their permit"
    for move in plan.moves:
        origins[move.origin] += move.users
        destinations[move.destination] += move.users
    old, new = (
        listed([name for name, _ in each.most_common()])
        if len(each) <= PLACES_NAMED
        else f"{len(each):,} places"
        for each in (origins, destinations)
    )
    moves = f"{counted(plan.moved, 'moves', 'move')} from {old} to {new}" if plan.moved else "nobody moves"
    return f"{keep}, and {moves}. The worst overflow risk is {formats.percent(plan.worst_risk)}."


def move_table(report: Report) -> Table | None:
    """Left out where the headline has said it all."""
    if not report.plan.options.rehouse or len(moves := report.plan.moves) < 2:
        return None
    walk = Column(f"Average walk ({report.campus.unit})", WHOLE, is_walk=True)
    return Table(
        "Who moves where",
        [Column("From"), Column("To"), Column("Holders", WHOLE), walk],
        [
            [move.origin, move.destination, move.users, move.total_walk / move.users]
            for move in sorted(moves, key=lambda move: -move.users)
        ],
    ).walks_if(any(move.total_walk for move in moves))


def loser_table(report: Report) -> Table | None:
    """By name, so only where the report has its people."""
    if not (report.plan.options.rehouse and report.plan.lost and report.campus.people):
        return None
    rows, explainer = [row for row in outcomes(report) if row.status == "loses"], Explainer(report)
    more = len(rows) - PEOPLE_NAMED
    return Table(
        "Holders who lose their permit",
        [*map(Column, ["Person", "Held", "Why"])],
        [
            [
                f"{person.name} ({person.id})" if person.name else person.id,
                f"{person.held_type} in {person.current_lot}",
                explainer.why_lost(person),
            ]
            for person in (row.person for row in rows[:PEOPLE_NAMED])
        ],
        [f"And {more:,} more", "", "The CSV file of people has them all."] if more > 0 else (),
    )
