"""The plan against its baseline: the figures, and how many more or fewer permits each lot or zone should have.

The baseline is the plan in force, or else the permits out. What to sell or withdraw starts from the permits out.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from allocation.planning.analysis.in_force import InForce, share_without_building
from allocation.planning.analysis.today import SectionToday, Today
from allocation.planning.checks.excess import excess
from allocation.planning.inputs.campus import Section
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed
from allocation.planning.plan import about_the_same
from allocation.reports import formats
from allocation.reports.overflow import SMALL, SectionRisk, small_apart
from allocation.reports.report import Report
from allocation.reports.sections import permit_types, words
from allocation.reports.sections.lots import row_names
from allocation.reports.table import RISK, TENTHS, WHOLE, Cell, Column, Table, Under

TITLE, TITLE_IN_FORCE = "Today against the plan", "Against the plan in force"
WHAT_TO_DO, WORST_RISK = "What to do", "Worst risk"
LEAST_NAMED = 0.001  # a lower risk is not worth a place's name
FEW_WALKERS = 0.05  # of those placed
SPLIT_NOISE = 0.01  # of risk, between two fair splits of the same permits over a lot's sections


@dataclass
class PlaceChange:
    """Permits by type, and the sections. `today` has the permits out, and `parts_today` the baseline's risks."""

    today: Counter[str] = field(default_factory=Counter)
    planned: Counter[str] = field(default_factory=Counter)
    parts_today: set[SectionRisk] = field(default_factory=set)
    parts_planned: set[SectionRisk] = field(default_factory=set)
    excess: int = 0  # protected holders beyond the ceiling or a typed limit
    in_force: Counter[str] = field(default_factory=Counter)

    def advice(self, holders_move: bool) -> str:
        """Where holders move, part of a change is no sale or withdrawal, so it is not called one."""
        down, up = ("take off", "add") if holders_move else ("withdraw", "sell")
        fewer, more = (
            listed([f"{n:,} {word}{name}" for name, n in _most_first(each)], most=len(each))
            for word, each in (("", self.today - self.planned), ("more ", self.planned - self.today))
        )
        steps = "; ".join(filter(None, [fewer and f"{down} {fewer}", more and f"{up} {more}"]))
        advice = steps[0].upper() + steps[1:] if steps else "No change"
        return advice + f"; {self.excess:,} over the limit" * bool(self.excess)

    def rows(self, name: str, holders_move: bool) -> list[list[Cell]]:
        """Its own, and one for each small section that is far worse, today or in the plan."""
        both = sorted(self.parts_today), sorted(self.parts_planned)
        risks, small = zip(*map(small_apart, both), strict=True)
        rows: list[list[Cell]] = [
            [name, self.advice(holders_move), self.today.total(), self.planned.total(), *risks]
        ]
        for label, spaces in {part.label: part.spaces for parts in small for part in parts}.items():
            own = (max((part.risk for part in parts if part.label == label), default=0.0) for parts in both)
            rows.append([Under(f"of which {label}, {counted(spaces, 'space')}"), "", "", "", *own])
        return rows


def _most_first(permits: Counter[str]) -> list[tuple[str, int]]:
    return sorted(permits.items(), key=lambda pair: (-pair[1], natural_key(pair[0])))


@dataclass(frozen=True)
class AgainstToday:
    report: Report
    today: Today  # the baseline

    @property
    def in_force(self) -> InForce | None:
        return self.today if isinstance(self.today, InForce) else None

    @property
    def out(self) -> Today:
        """Where the permits out are not known, they are taken to be those of the plan in force."""
        return (self.in_force and self.report.today) or self.today

    def sentence(self) -> str:
        today, plan, unit = self.today, self.report.plan, self.report.campus.unit
        pairs = {}
        if (
            today.average_walk is not None
            and plan.placed
            and self.report.campus.has_walks
            and self.walks_compare()
        ):
            pairs["the average walk"] = [
                formats.length(each, unit) for each in (today.average_walk, plan.average_walk)
            ]
        pairs["the worst overflow risk"] = [formats.percent(each.worst_risk) for each in (today, plan)]
        if not plan.options.rehouse:
            pairs["the number waiting"] = [f"{each.waiting:,}" for each in (today, plan)]
        changed = {name: f"from {old} to {new}" for name, (old, new) in pairs.items() if old != new}
        same = {name: f"at {old}" for name, (old, new) in pairs.items() if old == new}
        for name in self.within_noise():
            if changed.pop(name, ""):
                same[name] = "about the same"
        parts = [
            f"{verb} {listed([f'{name} {facts[name]}' for name in pairs if name in facts])}"
            for verb, facts in (("takes", changed), ("leaves", same))
            if facts
        ]
        if self.in_force:  # the sentences under the headline have just named it
            return f"This plan {', and '.join(parts)}."
        baseline = "the permits out today" if self.report.names_baseline else "today"
        return f"Against {baseline}, this plan {', and '.join(parts)}."

    def walks_compare(self) -> bool:
        """Not if many more or fewer people have no building than the plan in force had."""
        now = share_without_building(self.report.plan)
        return not self.in_force or abs(self.in_force.share_without_building - now) <= FEW_WALKERS

    def within_noise(self) -> list[str]:
        """The figures whose change could come from how they are worked out."""
        plan, walk, names = self.report.plan, self.today.average_walk, []
        earlier_gap = self.in_force.walk_gap if self.in_force else None
        if walk and about_the_same(walk, plan.average_walk, plan.walk_gap, earlier_gap):
            names.append("the average walk")
        if self._only_the_split_differs():
            names.append("the worst overflow risk")
        return names if self.report.names_baseline else []

    def _only_the_split_differs(self) -> bool:
        """Whether the plan issues just the permits that are out, whose sections had to be assumed."""
        is_same = all(each.today == each.planned for each in self.changes().values())
        is_close = abs(self.today.worst_risk - self.report.plan.worst_risk) <= SPLIT_NOISE
        return self.today.is_split_assumed and is_same and is_close and not self.report.what_if

    def renewal(self) -> list[str]:
        renewal = self.report.renewal
        if not renewal or not any(renewal[1:]) or self.report.plan.options.rehouse:
            return []
        renew, leave, lose, new = renewal
        fates = [
            counted(renew, "renews", "renew"),
            *[counted(leave or 0, "leaves", "leave")] * (leave is not None),
            *[counted(lose, "must wait", "must wait")] * bool(lose),
        ]
        source = words.plan_name(self.in_force) + " had" if self.in_force else "The list has"
        holders = counted(renew + (leave or 0) + lose, "holder")
        added = [f"The plan adds {counted(new, 'new holder')}."] * bool(new)
        return [f"{source} {holders}: {listed(fates)}.", *added]

    def table(self) -> Table:
        report, today, plan = self.report, self.today, self.report.plan
        walk = plan.average_walk if plan.placed else None
        figures: list[tuple[Column, Cell, Cell]] = [
            (Column(f"Average walk ({report.campus.unit})", WHOLE, is_walk=True), today.average_walk, walk),
            (Column(WORST_RISK, RISK), today.worst_risk, plan.worst_risk),
            (Column("People waiting", WHOLE), today.waiting, plan.waiting),
            (Column("Permits", WHOLE), today.out.total(), plan.placed),
            (Column("Cars turned away a day", TENTHS), today.turned_away, plan.turned_away),
            (Column("Revenue", permit_types.money(report)), today.revenue, permit_types.revenue(report)),
        ]
        if plan.options.rehouse:  # it is about holders, whose number the headline gives
            del figures[2:4]
        columns, before, after = zip(*(each for each in figures if each[1] is not None), strict=True)
        title, name = (TITLE_IN_FORCE, words.plan_name(self.in_force)) if self.in_force else (TITLE, "Today")
        return Table(title, [Column("When"), *columns], [[name, *before], ["The plan", *after]]).walks_if(
            report.campus.has_walks
        )

    def changes(self) -> dict[str, PlaceChange]:
        """By zone or lot, where there are permits today or under either plan."""
        changes: dict[str, PlaceChange] = defaultdict(PlaceChange)
        for now in self.out.sections:
            changes[self._place(now.zone, now.lot)].today.update(now.holders)
        for now in self.today.sections:
            change = changes[self._place(now.zone, now.lot)]
            if self.in_force:
                change.in_force.update(now.holders)
            if now.holders:  # a zone's joint section comes once for each of its lots
                change.parts_today.add(SectionRisk(" + ".join(now.permit_types), now.spaces, 0, now.risk))
        for stray in self.out.strays:
            changes[stray.lot].today[stray.permit_type] += stray.permits
        for section, result in self.report.joint_sections:
            change = changes[section.lot]
            change.planned.update(result.holders)
            if result.holders:
                change.parts_planned.add(
                    SectionRisk(section.types_label, section.spaces or 0, 0, result.risk)
                )
        zones = self.report.zones
        for joint in zones.joint_sections:
            changes[zones.as_sold(joint).lot].excess += excess(zones, self.report.plan, joint)
        places = self.report.in_order(changes)
        return {p: each for p in places if (each := changes[p]).today or each.planned or each.in_force}

    def places(self) -> Table:
        changes = self.changes()
        before = sum(change.today.total() for change in changes.values())
        after = sum(change.planned.total() for change in changes.values())
        net = "No change"
        if before != after:
            net = f"{abs(after - before):,} {'more' if after > before else 'fewer'}" + " than are out" * bool(
                self.in_force
            )
        elif any(each.today != each.planned for each in changes.values()):
            net = "Same total"
        title = f"Changes by {self.report.place_heading.lower()}" if self.in_force else "Changes from today"
        return self._some(title, changes, ["Total", net, self.today.out.total(), before, after, "", ""])

    def _some(self, title: str, places: Collection[str], totals: Sequence[Cell] = ()) -> Table:
        """Beside a plan in force, the permits out have a column only if they differ from that plan's."""
        names, changes = row_names(self.report), self.changes()
        when = f"in {permit_types.short_name(self.in_force)}" if self.in_force else "today"
        columns = [
            Column(self.report.place_heading),
            Column(WHAT_TO_DO),
            Column(f"Permits {when}", WHOLE),
            Column("Out today", WHOLE),
            Column("Permits planned", WHOLE),
            Column(f"Risk {when}", RISK),
            Column("Risk planned", RISK),
        ]
        rows: list[list[Cell]] = []
        for place, change in changes.items():
            if place in places:
                own, *small = change.rows(names.get(place, place), bool(self.report.plan.moved))
                own.insert(2, change.in_force.total() if self.in_force else change.today.total())
                rows += [own, *([row[0], "", *row[1:]] for row in small)]
        table = Table(title, columns, rows, totals)
        if self.in_force and any(each.today != each.in_force for each in changes.values()):
            return table
        return table.only(*(column.label for column in columns if column.label != "Out today"))

    def remarks(self) -> list[str]:
        """What a reader must know before quoting the figures."""
        today, plan, remarks = self.out, self.report.plan, []
        moved = [counted(plan.moved, "holder moves", "holders move")] if plan.moved else []
        if (changes := [*moved, *words.losses(plan)]) and not plan.options.rehouse:
            remarks.append(f"To get there, {listed(changes)}.")
        return (
            remarks
            + self._notes()
            + self.risen_risk()
            + self.cautions()
            + permit_types.unpriced(self.report) * bool(today.prices)
        )

    def footnotes(self) -> list[str]:
        return [*self._notes(), self.basis()]

    def _notes(self) -> list[str]:
        plan, notes = self.report.plan, []
        if plan.moved and not plan.options.rehouse:
            notes.append(
                "What is added to a place includes those who move there, so not all of it is for sale."
            )
        if self.in_force and self.in_force.total_walk and not self.walks_compare():
            notes.append(
                f"The walks are not comparable: {self.in_force.share_without_building:.0%} of holders had no building "
                f"in that plan, against {share_without_building(plan):.0%} in this one."
            )
        if plan.options.rehouse:
            notes += self._strays()
        if self.report.what_if and not self.in_force:
            notes.append("Today is the campus as it is, without the what-if.")
        if not self.in_force and self.out.worst_risk >= LEAST_NAMED:
            notes.append(self.worst())
        return notes

    def risen_risk(self) -> list[str]:
        """Of the permits out since the plan in force was made, as after learning higher rates."""
        now, then = self.out.worst_risk, self.today.worst_risk
        if round(now, 3) <= round(then, 3):
            return []
        return [
            f"The permits out today run a risk of {formats.percent(now)}, where the plan in force gave "
            f"{formats.percent(then)}. {AgainstToday(self.report, self.out).worst()}"
        ]

    def cautions(self) -> list[str]:
        """What is amiss with the permits out."""
        today, remarks = self.out, []
        if not self.report.plan.options.rehouse:  # where they are the closure itself
            remarks += self._strays()
        if spare := today.out - Counter(today.wanted):
            (name, most), *others = _most_first(spare)
            first = f"{name} has {counted(most, 'more permit')} out than people want"
            which = listed([first, *(f"{other} has {n:,} more" for other, n in others)])
            remarks.append(
                f"{which}. A plan issues only those that are wanted, so check that demand before you rely on this "
                "comparison."
            )
        return remarks

    def _strays(self) -> list[str]:
        if not (strays := self.out.strays):
            return []
        where = listed([f"{each.permits:,} {each.permit_type} in {each.lot}" for each in strays])
        count = counted(sum(each.permits for each in strays), "permit is", "permits are")
        return [
            f"{count} out for a lot with no spaces for that type ({where}). Today's risks leave them out."
        ]

    def basis(self) -> str:
        if self.in_force:
            return (
                f"{words.plan_name(self.in_force)} was the plan in force when this run was made, and its figures are "
                "those that it was published with. What to do starts from the permits out today."
            )
        today = self.today
        walk = "Today's walk is known only from people's current lots."
        if today.walkers:
            walk = (
                f"Today's walk is the average of the {counted(today.walkers, 'holder')} whose walk is known."
            )
            if self.report.zones:
                walk += (
                    " In a zone it is to each holder's current lot, and the plan's is to the lot suggested."
                )
        split = " Within a lot, permits are taken to be in the sections where the risk is least."
        return (
            "Today's risks are not counted but worked out, as the plan's are, from the permits out and the show-up "
            f"rates.{split * today.is_split_assumed} Those waiting today are, type by type, the people who want a "
            f"permit beyond those out. {walk * self.report.campus.has_walks}"
        ).strip()

    @cached_property
    def _worst_today(self) -> list[SectionToday]:
        """The worst section and, if that is a small part of its lot or zone, the worst that is not."""
        campus, zones = self.report.campus, self.report.zones
        whole: Counter[str] = Counter()
        for section, zone in zip(campus.sections, zones.of_section, strict=True):
            for place in {section.lot, self._place(zone, section.lot)}:
                whole[place] += 0 if campus.is_set_aside(section) else section.spaces or 0
        ranked = sorted(self.today.sections, key=lambda each: (-round(each.risk, 3), -each.turned_away))
        large = [each for each in ranked if each.spaces > SMALL * whole[self._place(each.zone, each.lot)]]
        return [ranked[0], *(each for each in large[:1] if each is not ranked[0])]

    def worst(self) -> str:
        """With its size, so that a few bays are not taken for the campus."""
        worst, *larger = self._worst_today
        most = max(self.today.sections, key=lambda section: section.turned_away)
        sentence = (
            f"Today's worst risk is in the {counted(worst.spaces, 'space')} of {self._label(worst)}: "
            f"it {formats.how_often(worst.risk)}."
        )
        for each in larger:
            if each.risk >= LEAST_NAMED:
                sentence += f" Small sections apart, the worst is {formats.percent(each.risk)}, in {self._label(each)}."
        if most.turned_away >= worst.turned_away + 1:
            sentence += f" The most cars are turned away from {self._label(most)}: about {most.turned_away:,.0f} a day."
        return sentence

    def _label(self, section: SectionToday) -> str:
        return Section(self._place(section.zone, section.lot), section.permit_types, None).label

    def _place(self, zone: str, lot: str) -> str:
        return self.report.zones.label(zone) if zone else lot


def against_today(report: Report) -> AgainstToday | None:
    return AgainstToday(report, report.baseline) if report.baseline else None
