"""Events as people type them: `oyzzb` is OY-ZZB, `osl ` and ENGM are OSL, and `zz 0203` is ZZ203.

A name that the state has exactly is never looked up here.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from functools import cached_property

from tailswap.formats.names import flight_key, name_key, number_key
from tailswap.messages import UnusableMessageError, events
from tailswap.messages.passengers import ItineraryBooked
from tailswap.model import Minute
from tailswap.model.airports import codes_of, known_zone
from tailswap.state import Schedule

SAME_DAY_MINUTES = 720
"""A bare flight number means a leg that leaves within this time of the event."""
CHOICES_NAMED = 6
MAY_INTRODUCE_NAMES = frozenset(
    {
        events.AircraftRegistered,
        events.AirportClosed,
        events.AirportConfigured,
        events.AirportGroundLimited,
        events.AirportRateLimited,
        events.CrewRegistered,
        events.FlightDiverted,
        events.FlightScheduled,
        events.MaintenanceMoved,
        events.MaintenanceScheduled,
        events.OutageEnded,
    }
)
"""These do not wait for a name that is unknown, so they are respelt whether or not they would."""
TARGETS = {
    "aircraft_out": "aircraft",
    "crew_out": "crew",
    "airport_closed": "station",
    "airport_rate": "station",
    "ground_limit": "station",
}


def loose_keys(kind: str, name: str) -> set[str]:
    """Return what all the spellings of a name have in common."""
    return {flight_key(name.strip()), number_key(name)} - {""} if kind == "flight" else {name_key(name)}


class Spelling:
    """Its index is built when first needed, and may still hold names that have since been retired."""

    def __init__(self, state: Schedule) -> None:
        self._state = state
        self._known: dict[str, Container[str]] = {
            "flight": state.flights,
            "aircraft": state.aircraft,
            "crew": state.crew,
        }

    def learn(self, key: str) -> None:
        """Note an entry that has been registered."""
        if "_index" not in vars(self):
            return
        kind, _, name = key.partition("/")
        if self._state.get(key) is None:
            return
        if kind == "flight":
            flight = self._state.flights[name].flight
            _add(self._index, "station", [flight.origin, flight.destination])
        elif kind == "aircraft":
            _add(self._index, "station", [self._state.aircraft[name].aircraft.station])
        if kind in self._known:
            _add(self._index, kind, [name])

    def respelt(self, event: events.Event) -> events.Event:
        """Return the event in the state's own spelling. Raise if a name could mean several things."""
        update = {name: value for name, value in self._names(event).items() if value != getattr(event, name)}
        return event.model_copy(update=update) if update else event

    def _names(self, event: events.Event) -> dict[str, object]:
        find, station = self._find, self._station
        match event:
            case events.FlightScheduled(flight=flight):
                ends = {"origin": station(flight.origin), "destination": station(flight.destination)}
                flight = replace(flight, tail=find("aircraft", flight.tail), **ends)  # type: ignore[arg-type]
                return {"flight": replace(flight, id=find("flight", flight.id))}
            case events.AircraftRegistered(aircraft=plane):
                tail = find("aircraft", plane.tail)
                return {"aircraft": replace(plane, tail=tail, station=station(plane.station))}
            case events.CrewRegistered(member=member):
                member = replace(member, id=find("crew", member.id), station=station(member.station))
                return {"member": member, "roster": tuple(find("flight", name) for name in event.roster)}
            case events.MaintenanceScheduled(check=check):
                tail = find("aircraft", check.tail)
                others = frozenset(map(station, check.other_stations))
                return {
                    "check": replace(check, tail=tail, station=station(check.station), other_stations=others)
                }
            case events.AirportConfigured():
                airport = self._airport(event.airport)
                return {
                    "airport": airport,
                    "capacities": tuple(replace(each, airport=airport) for each in event.capacities),
                    "flight_times": tuple(
                        replace(each, origin=airport, destination=self._airport(each.destination))
                        for each in event.flight_times
                    ),
                }
            case ItineraryBooked(itinerary=itinerary):
                flights = tuple(self._flight(name, event.minute) for name in itinerary.flights)
                return {"itinerary": replace(itinerary, flights=flights)}
            case events.FlightLocked(lock=lock):
                chosen = lock.tail and find("aircraft", lock.tail)
                return {"lock": replace(lock, flight=self._flight(lock.flight, event.minute), tail=chosen)}
        fields, names = vars(event), dict[str, object]()
        if flight_id := fields.get("flight"):
            names["flight"] = self._flight(flight_id, event.minute)
        if tail_name := fields.get("tail"):
            names["tail"] = find("aircraft", tail_name)
        if isinstance(crew := fields.get("crew"), str):
            names["crew"] = find("crew", crew)
        elif crew:
            names["crew"] = tuple(replace(seat, crew=find("crew", seat.crew)) for seat in crew)
        names |= {
            field: self._airport(fields[field]) for field in ("airport", "station") if fields.get(field)
        }
        if target := fields.get("target"):
            kind = TARGETS[fields["kind"]]
            names["target"] = self._airport(target) if kind == "station" else find(kind, target)
        return names

    def _find(self, kind: str, text: str) -> str:
        if text in self._known[kind]:
            return text
        whole = flight_key if kind == "flight" else name_key
        key = whole(text.strip())
        return _the_one(text, [name for name in self._alike(kind, key) if whole(name) == key])

    def _flight(self, text: str, now: Minute) -> str:
        """An id may go on with a station and a date, which people leave out."""
        state = self._state
        if (name := self._find("flight", text)) in state.flights or text in state.assignments:
            return name
        legs = (state.flights[name].flight for name in self._alike("flight", flight_key(text.strip())))
        return _the_one(text, [leg.id for leg in legs if abs(leg.departure - now) < SAME_DAY_MINUTES])

    def _station(self, text: str) -> str:
        key = name_key(text)
        if text in self._index.get(("station", key), ()):
            return text
        codes = [key] if ("station", key) in self._index else codes_of(key)
        return _the_one(text, [name for code in codes for name in self._index.get(("station", code), ())])

    def _airport(self, text: str) -> str:
        """A real airport that no flight serves yet is kept under its code, for those that will."""
        name = self._station(text)
        served = name in self._index.get(("station", name_key(name)), ())
        return name_key(name) if not served and known_zone(name_key(name)) else name

    def _alike(self, kind: str, key: str) -> list[str]:
        return [name for name in self._index.get((kind, key), ()) if name in self._known[kind]]

    @cached_property
    def _index(self) -> dict[tuple[str, str], set[str]]:
        index: dict[tuple[str, str], set[str]] = defaultdict(set)
        state = self._state
        flights = [entry.flight for entry in state.flights.values()]
        _add(index, "flight", state.flights)
        _add(index, "aircraft", state.aircraft)
        _add(index, "crew", state.crew)
        _add(index, "station", {end for flight in flights for end in (flight.origin, flight.destination)})
        _add(index, "station", {entry.aircraft.station for entry in state.aircraft.values()})
        return index


def _add(index: dict[tuple[str, str], set[str]], kind: str, names: Iterable[str]) -> None:
    for name in names:
        for key in loose_keys(kind, name):
            index[kind, key].add(name)


def _the_one(text: str, matches: list[str]) -> str:
    if len(matches) > 1:
        choices = " or ".join(sorted(matches)[:CHOICES_NAMED])
        raise UnusableMessageError(f"'{text}' could be {choices}: send it again with the one that is meant")
    return matches[0] if matches else text
