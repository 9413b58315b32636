"""How each event changes the state."""

from dataclasses import replace

from schedule_state import bookings, checks, crew_records
from schedule_state.corrections import plain_events
from schedule_state.decisions import with_lock
from schedule_state.ledger import Ledger
from schedule_state.news import News
from schedule_state.progress import added_leg, aspect_of, progress_of
from schedule_state.removal import remove
from tailswap.messages import changes, events
from tailswap.messages.passengers import ItineraryBooked
from tailswap.messages.plan_parts import scheduled_leg
from tailswap.model import CrewLeg, Disruption, Flight, Leg, Minute
from tailswap.state.situation import planned_leg
from tailswap.streaming.service_settings import ServiceSettings


class Folder:
    """Folds events that have been admitted and whose subjects are known."""

    def __init__(self, ledger: Ledger, news: News, settings: ServiceSettings) -> None:
        self.ledger, self.state, self.news, self.settings = ledger, ledger.state, news, settings

    def fold(self, event: events.Event, *, loading: bool = False) -> str | None:
        """Return the key of the entry that an event registers, for which others may be waiting."""
        match event:
            case events.FlightEvent():
                if self.news.last_write_wins(f"flight/{event.flight}", aspect_of(event), event):
                    self._follow(event.flight)
            case events.FlightScheduled(flight=flight):
                key = self._schedule(event, loading)
                if flight.id in self.state.progress:
                    self._follow(flight.id)
                return key
            case events.AircraftRegistered():
                return self._register(changes.AircraftEntry(aircraft=event.aircraft), event)
            case events.CrewRegistered():
                person = crew_records.registered(self.ledger, event)
                member = changes.CrewEntry(member=person, roster=event.roster, since=event.minute)
                if key := self._register(member, event):
                    self._board_late(member)
                return key
            case events.CrewDutyStated(duty=duty):
                if self.news.last_write_wins(
                    f"crew/{event.crew}", f"duty {duty.scheduled_report or duty.report}", event, keep=False
                ):
                    crew_records.state_duty(self.ledger, event)
            case ItineraryBooked():
                bookings.book(event, self.ledger, self.news)
            case events.MaintenanceScheduled():
                stated = event.check if loading else checks.from_first_leg(self.ledger, event.check)
                check = changes.CheckEntry(check=stated)
                if self._register(check, event) and event.cancelled:
                    self.ledger.remove(check.key, "a check was called off")
                return check.key if self.state.get(check.key) else None
            case events.FlightLocked(lock=lock):
                if self.news.last_write_wins(f"flight/{lock.flight}", lock.kind, event, keep=False):
                    self.ledger.put(with_lock(self.state, lock))
            case events.Outage():
                outage = changes.OutageEntry(report=(report := event.disruption()))
                self._outage(f"outage/{report.kind}/{report.target}", f"from {outage.name}", event)
                return outage.key if self.state.get(outage.key) else None
            case events.OutageEnded():
                self._outage(f"outage/{event.kind}/{event.target}", f"ended {event.time}", event)
            case events.Removal():
                remove(event, self.ledger, self.news)
            case events.Correction():
                for plain in plain_events(event, self.state, self.news):
                    self.fold(plain, loading=True)  # It repeats what the state holds, as a load does.
                    self.ledger.replan = event.in_words()
            case events.AirportConfigured():
                airport = changes.AirportEntry(
                    airport=event.airport, capacities=event.capacities, flight_times=event.flight_times
                )
                self._register(airport, event)
            case events.OperationConfigured():
                known = self.state.operation
                chosen = known or changes.OperationEntry(
                    rules=event.rules, publishing=self.settings.publishing
                )
                update = {"rules": event.rules, "overdue_minutes": self.settings.overdue_minutes}
                self._register(chosen.model_copy(update=update), event)
        return None

    def _schedule(self, event: events.FlightScheduled, loading: bool) -> str | None:
        """Where loads are never bracketed, a flight's earliest event loads it, whenever that arrives."""
        entry = changes.FlightEntry(flight=event.flight, since=event.minute)
        known = self.state.flights.get(event.flight.id)
        may_load = loading or "loading" not in self.news.about("operation")
        if known is None:
            return self._register(entry if may_load else _amended(entry, None, None), event)
        loaded, loaded_at = (known.loaded, known.loaded_at) if known.amended else (known.flight, known.since)
        if may_load and event.minute < (loaded_at or known.since):
            self.ledger.put(_amended(known, event.flight, event.minute))
            return None
        return self._register(
            entry if loading or entry == known else _amended(entry, loaded, loaded_at), event
        )

    def _register(self, entry: changes.Entry, event: events.Event) -> str | None:
        if not self.news.last_write_wins(entry.key, "registered", event, keep=False):
            return None
        # While all flies as scheduled, detection alone says whether a plan is needed.
        words = f"{entry.key.replace('/', ' ')} is new or has changed"
        self.ledger.put(entry, words if self.state.assignments else None)
        return entry.key

    def _board_late(self, entry: changes.CrewEntry) -> None:
        """A roster may reach us after flights that left with it."""
        for flight in entry.roster:
            known = self.state.progress.get(flight)
            if (
                known
                and known.leg
                and entry.since <= known.leg.departure
                and flight not in self.state.assignments
            ):
                self._follow(flight, known.model_copy(update={"crew": self.ledger.rostered(flight)}))

    def _follow(self, flight: str, known: changes.ProgressEntry | None = None) -> None:
        known = known or self.state.progress.get(flight)
        if (planned := self._as_planned(flight, known)) is None:
            return
        entry = progress_of(self.news.events(f"flight/{flight}"), *planned)
        eased = known is not None and _is_eased(known, entry)
        reason = f"{flight} can leave sooner than was reported" if eased else None
        # A plan that misses a slot is still legal, so detection alone would not ask for another.
        if entry.leg is None and entry.slot != (known and known.slot):
            reason = f"the slot of {flight} has changed"
        self.ledger.put(entry, reason)

    def _as_planned(
        self, flight: str, known: changes.ProgressEntry | None
    ) -> tuple[Leg, tuple[CrewLeg, ...]] | None:
        """A flight keeps the tail and the crew that it left with, whatever is published later."""
        entry, assignment = self.state.flights.get(flight), self.state.assignments.get(flight)
        leg = (
            planned_leg(self.state, flight)
            or (entry and scheduled_leg(entry.flight))
            or (known and known.leg)
            or added_leg(self.news.events(f"flight/{flight}"))
        )
        if not leg:
            return None
        if known and known.leg:
            return replace(leg, tail=known.leg.tail), known.crew
        return leg, assignment.crew if assignment and assignment.leg else self.ledger.rostered(flight)

    def _outage(self, subject: str, aspect: str, event: events.Event) -> None:
        """An ending cuts short the reports before it, in whichever order they come."""
        if not self.news.last_write_wins(subject, aspect, event):
            return
        reports: list[Disruption] = []
        for each in self.news.events(subject):
            if isinstance(each, events.Outage):
                reports.append(each.disruption())
            elif isinstance(each, events.OutageEnded):
                reports = [replace(report, end=min(report.end, each.at)) for report in reports]
        for report in reports:
            entry = changes.OutageEntry(report=report)
            replan = f"the report on {report.target} has changed" if self.state.get(entry.key) else None
            if report.end > report.start:
                self.ledger.put(entry, replan)
            else:
                self.ledger.remove(entry.key, replan)


def _is_eased(before: changes.ProgressEntry, after: changes.ProgressEntry) -> bool:
    reinstated = before.cancelled and not after.cancelled
    return after.leg is None and (reinstated or (after.earliest or 0) < (before.earliest or 0))


def _amended(entry: changes.FlightEntry, loaded: Flight | None, at: Minute | None) -> changes.FlightEntry:
    return entry.model_copy(update={"amended": True, "loaded": loaded, "loaded_at": at})
