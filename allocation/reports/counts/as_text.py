"""What was learnt, for a terminal."""

from collections import defaultdict

from allocation.counts.advice import COUNT_AGAIN, check_sentences
from allocation.counts.days import REASONS, Reason, day_text
from allocation.counts.learnt import Learnt
from allocation.planning.inputs.campus import Campus
from allocation.planning.phrases import listed
from allocation.reports.counts.proposal import Proposal
from allocation.reports.renderers.text_layout import drawn, wrapped


def learnt_text(campus: Campus, learnt: Learnt) -> str:
    proposal = Proposal(campus, learnt)
    sentences = [f"{proposal.headline()}."]
    if learnt.swing is not None:
        sentences.append(
            f"Daily swing: {learnt.swing:.1%}, against {campus.swing:.1%} now. {proposal.swing_sureness()}."
        )
        if learnt.rush and learnt.rush.value is not None:
            sentences.append(
                f"Opening rush: {learnt.rush.value:.1%}, against {campus.rush:.1%} now. {proposal.rush_basis()}."
            )
        sentences.append(COUNT_AGAIN)
    if learnt.alike:
        sentences.append(proposal.alike_sentence())
    parts = [
        wrapped([*sentences, *(f"Warning: {warning}" for warning in learnt.ranked_warnings)]),
        *(drawn(table) for table in (proposal.section_table(), proposal.rate_table()) if table.rows),
        wrapped(["The check", *check_sentences(learnt.check)]),
    ]
    days: dict[Reason, list[str]] = defaultdict(list)
    for each in learnt.left_out:
        days[each.reason].append(day_text(each.day) + f" in {each.lot}" * bool(each.lot))
    if days:
        parts.append(
            wrapped(["Days left out", *(f"{REASONS[r]}: {listed(days[r], 6)}." for r in sorted(days))])
        )
    return "\n\n".join(parts)
