"""The airline's world as plain values: no I/O, no rules, no solver."""

from tailswap.model.aircraft import Aircraft, EndPosition, Maintenance
from tailswap.model.clock import NEVER, Minute
from tailswap.model.costs import Costs
from tailswap.model.crew import CrewMember, CrewRules, DutyKind, PastDuty, RankRules, StandbyPlace, StatedDuty
from tailswap.model.disruption import Capacity, Curfew, Disruption, DisruptionKind
from tailswap.model.errors import InputError, LockConflictError, UnsupportedRuleError
from tailswap.model.flight import Flight, FlightTime
from tailswap.model.lock import Lock, LockKind
from tailswap.model.passengers import Cabin, Downgrade, GroundLink, Itinerary, Journey, PassengerRules
from tailswap.model.plan import CrewLeg, Leg, Plan, Role, routes_of
from tailswap.model.scenario import Scenario

__all__ = [
    "NEVER",
    "Aircraft",
    "Cabin",
    "Capacity",
    "Costs",
    "CrewLeg",
    "CrewMember",
    "CrewRules",
    "Curfew",
    "Disruption",
    "DisruptionKind",
    "Downgrade",
    "DutyKind",
    "EndPosition",
    "Flight",
    "FlightTime",
    "GroundLink",
    "InputError",
    "Itinerary",
    "Journey",
    "Leg",
    "Lock",
    "LockConflictError",
    "LockKind",
    "Maintenance",
    "Minute",
    "PassengerRules",
    "PastDuty",
    "Plan",
    "RankRules",
    "Role",
    "Scenario",
    "StandbyPlace",
    "StatedDuty",
    "UnsupportedRuleError",
    "routes_of",
]
