"""The cabins of a scenario as ranks from 0 for the best, who is due which, and what another costs."""

from tailswap.model import NEVER, Aircraft, Cabin, Flight, Itinerary, Leg, Scenario


def _stated(plane: Aircraft) -> dict[Cabin, int]:
    return {
        Cabin.FIRST: plane.first_seats,
        Cabin.BUSINESS: plane.business_seats,
        Cabin.PREMIUM: plane.premium_seats,
    }


class Cabins:
    """Only cabins that some tail has count. A booking in another is one in the next below."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, planes = scenario, scenario.aircraft.values()
        fitted = {cabin for plane in planes for cabin, seats in _stated(plane).items() if seats}
        self.ladder = [cabin for cabin in Cabin if cabin in fitted or cabin == Cabin.ECONOMY]
        order = list(Cabin)
        self.rank = {
            cabin: sum(order.index(other) < place for other in self.ladder)
            for place, cabin in enumerate(order)
        }
        self._downgrades = {
            (each.haul, self.rank[each.booked], self.rank[each.given]): each.price
            for each in scenario.passenger_rules.downgrades
            if each.booked in self.ladder and each.given in self.ladder
        }
        self.seats: dict[str, list[int]] = {}
        """For each tail, by rank."""
        for plane in planes:
            better = [_stated(plane)[cabin] for cabin in self.ladder[:-1]]
            rest = NEVER if plane.seats is None else max(0, plane.seats - sum(better))
            self.seats[plane.tail] = [*better, rest]

    def due(self, itinerary: Itinerary, flight: str) -> int:
        """Return the booked rank, but on a booked flight no better than its planned tail could have sold."""
        if itinerary.cabins and flight in itinerary.flights:
            return self.rank[itinerary.cabins[itinerary.flights.index(flight)]]
        rank = self.rank[itinerary.cabin]
        if rank < len(self.ladder) - 1 and flight in itinerary.flights:
            seats = self.seats[self._scenario.flights[flight].tail]
            while rank < len(seats) - 1 and not seats[rank]:
                rank += 1
        return rank

    def haul(self, leg: Flight | Leg) -> str | None:
        route = self._scenario.routes.get((leg.origin, leg.destination))
        return route.haul if route else None

    def downgrade(self, haul: str | None, booked: int, given: int) -> float:
        if given <= booked:
            return 0.0
        usual = self._downgrades.get(
            (None, booked, given), (given - booked) * self._scenario.costs.passenger_downgrade
        )
        return self._downgrades.get((haul, booked, given), usual)

    def price(self, itinerary: Itinerary, flight: str, haul: str | None, given: int) -> float:
        """Return what a seat of some rank costs for a passenger on a flight."""
        if given == (due := self.due(itinerary, flight)):
            return 0.0
        return self.downgrade(haul, self.rank[itinerary.cabin] if itinerary.cabins else due, given)
