"""Plans in plain text, for a terminal. The totals come last, where a long list leaves them in view."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tailswap.model import Plan, Scenario
from tailswap.model.clock import spoken
from tailswap.recovery.alternatives import Alternative
from tailswap.recovery.changes import changes, moved_checks
from tailswap.recovery.figures import Figures, figures
from tailswap.recovery.passenger_figures import LABELS
from tailswap.recovery.tradeoff import Curve


def summary(scenario: Scenario, plan: Plan, usual: Plan) -> str:
    """Return each change with its reason, the crew notes, the cost by kind, and the saving on `usual`."""
    notes = ["Crews", *(f"  {note}" for note in plan.crew_notes)] if plan.crew_notes else []
    moved = [f"  {move}" for move in moved_checks(scenario, plan)]
    checks = ["Checks", *moved] if moved else []
    return _paragraphs(_change_lines(scenario, plan), checks, notes, [totals(scenario, plan, usual)])


def totals(scenario: Scenario, plan: Plan, usual: Plan) -> str:
    """Return the figures and costs of a plan beside those of `usual`, and the saving."""
    ours, theirs = figures(scenario, plan), figures(scenario, usual)
    return _paragraphs(_comparison(scenario, ours, theirs), _outcome(ours, theirs))


def alternatives_table(found: Sequence[Alternative], asked: int) -> str:
    lines = _side_by_side(
        "Plan", [(f"{number}. {one.label}", one.figures) for number, one in enumerate(found, 1)]
    )
    if len(found) < asked:
        lines.append(f"{len(found)} of {asked}: no other plan that was found is better in any one way.")
    return "\n".join(lines)


def curve_table(curve: Curve) -> str:
    """Return a curve's plans, each priced at the scenario's own costs."""
    rows = [(money(value) + " (own)" * (value == curve.own), plan) for value, plan in curve.points]
    return "\n".join(_side_by_side(curve.parameter, rows))


def cost_lines(costs: Mapping[str, float]) -> list[str]:
    return _aligned([(f"  {_kind(kind)}", money(costs[kind])) for kind in _dearest_first(costs)], left=1)


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def _paragraphs(*parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, ("\n".join(lines) for lines in parts)))


def _side_by_side(heading: str, plans: Iterable[tuple[str, Figures]]) -> list[str]:
    plans = list(plans)
    header: tuple[str, ...] = (
        heading,
        "Cost",
        "Changes",
        "Delays",
        "Delay min",
        "Cancellations",
        "Swaps",
        "Intact rotations",
    )
    if any(of.passengers for _, of in plans):
        header += "Missed", "Rebooked", "Not carried", "Overnight", "Compensation"
    rows = ((name, money(of.cost), *_counts(of).values(), *_passenger_counts(of)) for name, of in plans)
    return _aligned([header, *rows], left=1)


def _passenger_counts(of: Figures) -> list[str]:
    if (its := of.passengers) is None:
        return []
    counts = its.missed_connections, its.rebooked, its.not_carried, its.stranded_overnight, its.compensation
    return [money(count) for count in counts]


def _kind(kind: str) -> str:
    return kind.replace("_", " ")


def _dearest_first(*costs: Mapping[str, float]) -> list[str]:
    kinds = {kind for each in costs for kind in each}
    return sorted(kinds, key=lambda kind: ([-each.get(kind, 0) for each in costs], kind))


def _change_lines(scenario: Scenario, plan: Plan) -> Iterator[str]:
    rows = [
        (
            change.id,
            f"{change.scheduled.origin}-{change.scheduled.destination}",
            spoken(change.scheduled.departure),
            str(change),
            plan.reasons.get(change.id, ""),
        )
        for change in changes(scenario, plan)
    ]
    if rows:
        yield from _aligned([("Flight", "Route", "Scheduled", "Change", "Reason"), *rows], left=5)
    else:
        yield f"No change: all {len(scenario.flights):,} flights fly as scheduled."


def _counts(of: Figures) -> dict[str, str]:
    return {
        "Flights changed": f"{of.changes:,}",
        "Flights delayed": f"{of.delays:,}",
        "Delay minutes": f"{of.delay_minutes:,}",
        "Cancellations": f"{of.cancellations:,}",
        "Swaps": f"{of.swaps:,}",
        "Intact rotations": f"{of.intact_rotations:,} of {of.rotations:,}",
    }


def _comparison(scenario: Scenario, ours: Figures, theirs: Figures) -> list[str]:
    if not (ours.cost or theirs.cost or ours.changes):
        return []
    rows = [("", "This plan", "Usual practice")]
    rows += zip(_counts(ours), _counts(ours).values(), _counts(theirs).values(), strict=True)
    if ours.ferries:
        rows.append(("Ferries", str(ours.ferries), str(theirs.ferries)))
    if ours.extra_flights:
        rows.append(("Extra flights", str(ours.extra_flights), str(theirs.extra_flights)))
    if ours.passengers_affected or theirs.passengers_affected:
        rows.append(
            ("Passengers affected", f"{ours.passengers_affected:,}", f"{theirs.passengers_affected:,}")
        )
    if ours.passengers and theirs.passengers:
        for name, label in LABELS.items():
            counts = getattr(ours.passengers, name), getattr(theirs.passengers, name)
            rows += [(label, f"{counts[0]:,}", f"{counts[1]:,}")] * any(counts)
    if scenario.crew:
        rows.append(("Crew members to call", f"{ours.crews_to_call:,}", f"{theirs.crews_to_call:,}"))
    rows.append(("Cost", money(ours.cost), money(theirs.cost)))
    rows += [
        (f"  {_kind(kind)}", money(ours.costs.get(kind, 0)), money(theirs.costs.get(kind, 0)))
        for kind in _dearest_first(ours.costs, theirs.costs)
    ]
    return _aligned(rows, left=1)


def _outcome(ours: Figures, theirs: Figures) -> Iterator[str]:
    usual, saving = "the usual practice (let delays run on, cancel what cannot fly)", theirs.cost - ours.cost
    if saving > 0:
        # A share of a cost means nothing once savings on operating costs are part of it.
        share = f" ({saving / theirs.cost:.1%})" if ours.cost >= 0 else ""
        yield f"Saves {money(saving)}{share} against {usual}."
    elif saving < 0:
        yield f"Costs {money(-saving)} more than {usual}."
    elif ours.cost:
        yield f"Costs the same as {usual}."
    if ours.cost and ours.bound == ours.cost:
        yield "Proven optimal: no legal plan costs less."
    elif ours.cost and ours.bound:
        yield f"No legal plan costs less than {money(ours.bound)}: the gap is {ours.gap:.2%}."


def _aligned(rows: Iterable[Sequence[str]], left: int) -> list[str]:
    """Pad the cells into columns: the first `left` are text, the rest numbers."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if number < left else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
