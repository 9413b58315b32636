"""A plan with its passengers as flat arrays: what the kernels of this package work on.

Legs and tails keep their numbers and costs from the aircraft's network. After its legs come spare ones, which
a move makes into added flights. Times are minutes.
"""

from typing import NamedTuple

import numpy as np

from tailswap.aircraft.core import network
from tailswap.aircraft.core.network import Array
from tailswap.model import passengers

MOST_FLIGHTS = passengers.MOST_FLIGHTS
MOST_TAILS = 6
"""That one move changes."""
LEG_BITS, STATION_BITS = 20, 12
TIME_SHIFT = LEG_BITS + 2 * STATION_BITS
"""An entry of `Day.departures` is its minute from `first`, its origin, its destination and its leg."""


def _record(*fields: tuple[str, str], base: np.dtype | None = None) -> np.dtype:
    inherited = [(name, base[name].str) for name in base.names or ()] if base else []
    return np.dtype([*inherited, *fields], align=True)


LEG = _record(
    ("on", "i4"),  # its tail, or NONE
    ("departure", "i4"),
    ("listed", "i8"),  # its entry in `departures`, or NONE
    ("saved", "i8"),  # the last move that changed it
    ("booked_row", "i4"),  # during a search for a trip: the party's row of `booked` on this leg, or NONE
    ("haul", "i2"),
    ("occupied", "i2"),  # economy seats that are not for the parties
    ("slotted", "?"),  # whether it holds its slots
    ("through", "?"),
    ("surface", "?"),
    ("carries", "?"),  # false for a ferry
    base=network.LEG,
)
TAIL = _record(
    ("transit", "i4"),
    ("kind", "i4"),  # its table of `adding`
    ("model", "i4"),  # with `fleet`, its column of `lacking` on each of three levels
    ("seating", "i4"),
    ("length", "i4"),  # of its route
    ("cost", "f8"),  # of its route and checks
    ("surface", "?"),
    base=network.TAIL,
)
CHECK = _record(("flying", "i4"), base=network.SPAN)
LEAVING = _record(("leg", "i4"), ("destination", "i4"), ("earliest", "i4"))
SLOT = _record(("room", "i4"), ("start", "i4"), ("end", "i4"))
SEAT = _record(
    ("free", "i4"),  # below 0 if the cabin is overbooked
    ("seats", "i4"),
    ("dual", "f8"),
    ("stiffness", "f8"),  # see `seats.py`
    ("first", "i4"),  # the first of its `rides`
)
"""One cabin of one leg, numbered `leg * ranks + rank`."""
PARTY = _record(
    ("station", "i4"),
    ("destination", "i4"),
    ("ready", "i4"),  # for a flight from its station
    ("since", "i4"),  # for a ground link; NEVER if it has just taken one
    ("due", "i4"),
    ("latest", "i4"),
    ("stays_before", "i4"),  # it keeps a booking that arrives before this time
    ("rank", "i4"),
    ("most_flights", "i4"),
    ("first_step", "i4"),
    ("end_step", "i4"),
    ("first_booked", "i4"),  # its rows of `booked`, of which there are none if it has left its booking
    ("end_booked", "i4"),
    ("booked_earliest", "i4"),
    ("booked_trail", "i4"),
    ("waiting", "i4"),  # those who are not carried
    ("group", "i4"),  # the first of its `groups`
    ("queued", "i8"),  # the last move in which it was queued
    ("rate", "f8"),
    ("fee", "f8"),  # for any trip but the booking
    ("not_carried", "f8"),
)
STEP = _record(("time", "i8"), ("amount", "f8"))
BOOKED = _record(("leg", "i4"), ("gap", "i4"))
LINK = _record(("destination", "i4"), ("minutes", "i4"), ("fare", "f8"))
GROUP = _record(("party", "i4"), ("count", "i4"), ("size", "i4"), ("next", "i4"), ("cost", "f8"))
"""Passengers of a party in the same seats. Its `rides` begin at `MOST_FLIGHTS` times its number."""
RIDE = _record(("seat", "i4"), ("next", "i4"), ("before", "i4"))
SHIFT = _record(("party", "i4"), ("source", "i4"), ("target", "i4"), ("count", "i4"), ("cost", "f8"))
"""People who went from one group to another. NONE is not being carried. `cost` is the source's before."""
LABEL = _record(
    ("cost", "f8"), ("time", "i4"), ("seat", "i4"), ("parent", "i4"), ("next", "i4"), ("flights", "i4")
)
STOP = _record(("cost", "f8"), ("label", "i4"), ("due", "i4"), ("pending", "i4"))
"""A station in a search for a trip: the cheapest label that is ready, and those that will be, by time."""
SEEKER = _record(
    ("party", "i4"),
    ("destination", "i4"),
    ("ready", "i4"),
    ("people", "i4"),
    ("price", "f8"),  # what each of those people costs, with their seats
    ("until", "f8"),  # the sum of people times price, up to and with this seeker
)
"""The dearest passengers of a party."""
ACCESS = _record(("price", "f8"), ("score", "f8"), ("time", "i4"), ("free", "i4"))
CLAIM = _record(("party", "i4"), ("people", "i4"), ("gain", "f8"))
ITEM = _record(("leg", "i4"), ("station", "i4"), ("wish", "i4"))
"""A part of a route to be: a leg, or with NONE any flight to a station, not to leave before `wish`."""
EDIT = _record(("tail", "i4"), ("items", "i4"), ("length", "i4"), ("cost", "f8"))

STATE = _record(
    ("dice", "u8"),
    ("move", "i8"),
    ("cost", "f8"),  # of the move so far
    ("first", "i4"),  # the minutes that the airports' tables cover
    ("last", "i4"),
    ("ranks", "i4"),
    ("scheduled", "i4"),  # the number of legs that are not spare
    ("longest", "i4"),  # block time
    ("ferry", "f8"),  # BARRED if there may be none
    ("extra", "f8"),
    ("tie", "f8"),  # for each swap
    ("hop", "f8"),  # in a search for a trip, for each flight
    ("stiffness", "f8"),
    ("hard", "f8"),  # a stiffness at which nobody is overbooked
    ("notable", "f8"),  # the least saving for which a party is searched again
    ("faith", "f8"),  # the share of the claims' gains that a move is expected to bring
    ("trend", "f8"),  # how far those still to be rebooked are expected to fare as those before them
    ("listed", "i4"),  # how much of `departures` is in use, and so on
    ("spare", "i4"),
    ("spare_before", "i4"),
    ("free_group", "i4"),
    ("trip", "i4"),
    ("labels", "i4"),
    ("shifts", "i4"),
    ("touched", "i4"),
    ("edits", "i4"),
    ("displaced", "i4"),
    ("claims", "i4"),
    ("seekers", "i4"),
    ("urgent_tail", "i4"),  # one that breaks a lock or a mandatory check, or NONE
    ("urgent_leg", "i4"),  # a cancelled one that must fly, or NONE
    ("focus", "i4"),  # the leg that the move is about, or NONE
    ("patience", "i4"),  # a leg that the move would put off for longer is dropped
    ("evictions", "i4"),  # how many more slots the move may take from other legs
    ("heeding", "?"),  # whether the move waits for checks
)


class Day(NamedTuple):
    state: Array
    # Aircraft and airports.
    legs: Array
    tails: Array
    profiles: Array
    price: Array
    outs: Array
    checks: Array
    routes: Array
    """[tail, step]: its legs."""
    spare: Array
    """The legs that are free to become added flights."""
    blocks: Array
    """[origin, destination]: the minutes of an added flight."""
    hauls: Array
    adding: Array
    """[kind of tail, origin, destination]: the operating cost of an added flight, or BARRED."""
    leaving: Array
    leaving_starts: Array
    """The scheduled legs by origin, and then by their earliest time."""
    wait: Array
    """[runway, minute]: the minutes until it is open. A runway is twice the station, and one more to land."""
    slot_at: Array
    """[runway, minute, layer]: the slot that a movement takes, or NONE."""
    slots: Array
    lacking: Array
    """[level, station, fleet or model or seating]: wanted less present."""
    missing: Array
    """[level, station, fleet]: the sum of what is lacking."""
    stand_ins: Array
    """The price of each that is missing, on each level."""
    departures: Array
    """Every leg that flies, by time."""
    # Passengers.
    cabins: Array
    """[tail, rank]: seats."""
    seats: Array
    downgrades: Array
    """[haul, rank booked, rank given]"""
    connection: Array
    """[station]: minutes."""
    links: Array
    link_starts: Array
    """Ground links, by origin."""
    parties: Array
    """By station."""
    steps: Array
    booked: Array
    booked_prices: Array
    """[row of booked, rank]: the price of each cabin."""
    bookers: Array
    booker_starts: Array
    """The parties that are booked on each scheduled leg."""
    groups: Array
    rides: Array
    seekers: Array
    seeker_starts: Array
    # Room to work in.
    trip: Array
    """The seats of the trip that was found last."""
    labels: Array
    stops: Array
    access: Array
    """[0 for the way to a leg and 1 for the way on, station]"""
    claims: Array
    displaced: Array
    shifts: Array
    touched: Array
    saved_legs: Array
    saved_seats: Array
    edits: Array
    items: Array
    drafts: Array
    """[edit, step]: the route that a move gives a tail."""
