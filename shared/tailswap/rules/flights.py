"""Rules and prices of one flight at a time: when it may leave, and on which tail."""

from tailswap.model import NEVER, Aircraft, DisruptionKind, Flight, Leg, Minute, Plan, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.slots import new_slot_minutes, slot_given_up, slot_of
from tailswap.rules.verdict import Verdict


def departure_window(scenario: Scenario, flight: Flight) -> tuple[Minute, Minute]:
    """Return a flight's earliest and latest departure, both included."""
    limit = scenario.max_delay_minutes if flight.max_delay_minutes is None else flight.max_delay_minutes
    earliest, latest = max(scenario.now, flight.departure), flight.departure + limit
    if flight.id in scenario.targets:
        for report in scenario.reported(DisruptionKind.FLIGHT_DELAY, flight.id):
            earliest = max(earliest, flight.departure + report.minutes)
        if slot := slot_of(scenario, flight.id):
            earliest, latest = max(earliest, slot.start), max(latest, slot.end - 1)
    return earliest, max(earliest, latest)


def cancel_cost(scenario: Scenario, flight: Flight) -> float:
    return scenario.costs.cancellation if flight.cancel_cost is None else flight.cancel_cost


def delay_rate(scenario: Scenario, flight: Flight) -> float:
    return scenario.costs.delay_per_minute if flight.delay_cost is None else flight.delay_cost


def operating_cost(scenario: Scenario, plane: Aircraft, block: int) -> float:
    unit = scenario.costs.billing_minutes
    return round(plane.hourly_cost * -(-block // unit) * unit / 60, 2) if plane.hourly_cost else 0


def spilled(flight: Flight, plane: Aircraft) -> int:
    """Return how many of a flight's passengers have no seat on a tail."""
    return max(0, flight.passengers - (NEVER if plane.seats is None else plane.seats))


def judge_coverage(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    """Each flight is flown once or cancelled, and what has left is repeated as it happened."""
    for flight in scenario.flights.values():
        if flight.id in plan.cancelled:
            verdict.charge("cancellation", cancel_cost(scenario, flight))
            verdict.charge(
                "operating", -operating_cost(scenario, scenario.aircraft[flight.tail], flight.block)
            )
        if (flight.id in plan.legs) == (flight.id in plan.cancelled):
            verdict.fault("coverage", flight.id, "must be either flown or cancelled")
    for unknown in sorted(plan.cancelled - scenario.flights.keys()):
        verdict.fault("coverage", unknown, "is not in the scenario")
    for fact in scenario.flown.values():
        if plan.legs.get(fact.flight) != fact:
            verdict.fault("past", fact.flight, f"left at {spoken(fact.departure)} on {fact.tail}")


def judge_flight(scenario: Scenario, leg: Leg, verdict: Verdict) -> None:
    """Judge and price a leg that flies a scheduled flight on a known tail."""
    flight, plane, costs = scenario.flights[leg.flight], scenario.aircraft[leg.tail], scenario.costs
    planned, reported = scenario.aircraft[flight.tail], flight.id in scenario.targets
    if leg.departure > flight.departure:
        minutes = costs.weighted_minutes(leg.departure - flight.departure)
        verdict.charge("delay", delay_rate(scenario, flight) * minutes)
    if reported and (slot := slot_given_up(scenario, flight.id, leg)):
        verdict.charge("missed_slot", delay_rate(scenario, flight) * new_slot_minutes(slot))
    if plane is not planned:
        verdict.charge("swap", costs.swap)
        flying, saved = (operating_cost(scenario, each, flight.block) for each in (plane, planned))
        verdict.charge("operating", flying - saved)
        extra = 0 if scenario.itineraries else spilled(flight, plane) - spilled(flight, planned)
        verdict.charge("spill", costs.spilled_passenger * max(0, extra))
        verdict.charge("substitution", scenario.substitutions.get((planned.fleet, plane.fleet), 0))
    if leg.flight in scenario.flown:
        return
    earliest, latest = departure_window(scenario, flight)
    if reported and scenario.reported(DisruptionKind.FLIGHT_CANCELLED, flight.id):
        verdict.fault("reported_cancelled", flight.id, "was reported cancelled")
    if leg.departure < earliest:
        verdict.fault("too_early", flight.id, f"cannot leave before {spoken(earliest)}")
    if leg.departure > latest:
        verdict.fault("too_late", flight.id, f"cannot leave after {spoken(latest)}")
    if leg.arrival - leg.departure != flight.block:
        verdict.fault("block_time", flight.id, f"must take its block time of {flight.block} min")
    if leg.origin != flight.origin or leg.destination != flight.destination:
        verdict.fault("stations", flight.id, f"must fly from {flight.origin} to {flight.destination}")
    if plane.fleet != planned.fleet and (planned.fleet, plane.fleet) not in scenario.substitutions:
        verdict.fault("fleet", flight.id, f"needs fleet {planned.fleet}, and {plane.tail} is {plane.fleet}")
    elif plane.surface != planned.surface:
        verdict.fault(
            "fleet", flight.id, f"cannot go from {planned.tail} to {plane.tail}: only one of them flies"
        )
