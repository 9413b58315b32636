"""Plans on their way from aircraft recovery to publication, and what becomes of them."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tailswap.messages import topics
from tailswap.messages.envelope import Message, Value
from tailswap.messages.fields import Name, Time, Words
from tailswap.messages.wire import Wired
from tailswap.model import CrewLeg, Leg

MAX_PARTS = 200
PROPOSALS_KEPT = 10
"""So many wait at most: at a new one every ten seconds, enough for a minute and a half of reading."""


class Assignment(Value):
    """A plan's answer for one flight or ferry."""

    kind: Literal["assignment"] = "assignment"
    flight: Name
    leg: Wired[Leg] | None
    """Null: the flight is cancelled, or the ferry dropped."""
    crew: tuple[Wired[CrewLeg], ...] = ()
    """Everyone aboard."""
    reason: Words | None = None
    ferry: bool = Field(False, exclude_if=lambda ferry: not ferry)
    """Between the services: a ferry that a controller has named, and not a flight since removed."""

    @model_validator(mode="after")
    def _is_about_one_flight(self) -> Self:
        if (self.leg and self.leg.flight != self.flight) or any(c.flight != self.flight for c in self.crew):
            raise ValueError(f"the leg and the crew must be those of {self.flight}")
        return self

    @property
    def key(self) -> str:
        return f"assignment/{self.flight}"


class Weighed(Value):
    """What a plan saves against a version of the plan in force, with the passengers of both rebooked."""

    against: int
    saving: float


class PlanSummary(Value):
    """What is said of a plan as a whole."""

    kind: Literal["plan"] = "plan"
    id: Name
    schedule_version: int
    """The version of the state that the plan was solved on or, once published, last judged on."""
    version: int = 0
    """Counts an operation's published plans from 1, with no gaps; 0 until the plan is published."""
    cost: float = 0
    bound: float | None = None
    saving: float | None = None
    """What the plans so far save on the aircraft, each against letting the one before run on."""
    crew_notes: tuple[Words, ...] = Field((), max_length=200)
    controller: Name | None = None
    """Who approved or adopted the plan."""
    routine: bool = False
    """No event called for this plan: it comes from searching on."""
    adopted: bool = False
    """A controller chose it over the services' own plan, so no routine plan replaces it."""
    provisional: bool = Field(False, exclude_if=lambda provisional: not provisional)
    """A better searched plan is seconds away, so this one goes out only for an imminent departure."""
    follows: int | None = Field(None, exclude_if=lambda version: version is None)
    """On its way to publishing: the version of the plan in force whose announcements it has weighed."""
    weighed: Weighed | None = Field(None, exclude_if=lambda weighed: weighed is None)
    """On its way to publishing, if there are bookings and the plan in force is legal."""
    changes: int | None = Field(None, exclude_if=lambda changes: changes is None)
    """Once proposed or published: the flights with another tail, time or status than in the plan before."""

    @property
    def key(self) -> str:
        return "plan"


class PlanPart(Message):
    """One of the messages that carry a plan. Each repeats the summary."""

    plan: PlanSummary
    part: int = Field(1, ge=1, le=MAX_PARTS)
    parts: int = Field(1, ge=1, le=MAX_PARTS)
    assignments: tuple[Assignment, ...] = ()


class AircraftPlanned(PlanPart):
    """A plan without crews: the flights that have not left and differ from the schedule."""

    TOPIC = topics.PLANS_AIRCRAFT
    type: Literal["aircraft_planned"] = "aircraft_planned"
    answers: Name | None = None
    """The plan whose crew feedback this one was made with."""
    seconds: float | None = Field(None, gt=0)
    """After a longer solve, the time that the crews may take too."""


class PlanCrewed(PlanPart):
    """A plan with its crews: the flights that have not left and differ from the schedule or the rosters."""

    TOPIC = topics.PLANS_CREWED
    type: Literal["plan_crewed"] = "plan_crewed"


class CrewAdvice(Value):
    """What crew resolution has learnt in the rounds so far."""

    round: int
    late: tuple[tuple[Name, Time], ...] = ()
    """Pairs of a flight and a departure at which no crew was found for it."""
    cancel: tuple[Name, ...] = ()
    """Flights that are given up for want of a crew."""


class CrewFeedback(PlanPart):
    """The best crewed plan of this round, listed as in plan_crewed, and what to try next."""

    TOPIC = topics.CREW_FEEDBACK
    type: Literal["crew_feedback"] = "crew_feedback"
    aircraft_plan: Name
    advice: CrewAdvice | None = None
    """Null: no further round is worth its time."""


class PlanProposed(PlanPart):
    """A plan that waits for approval, listed as in plan_crewed. Earlier ones wait until a plan_closed."""

    TOPIC = topics.PLANS_PROPOSED
    type: Literal["plan_proposed"] = "plan_proposed"


class PlanPublished(PlanPart):
    """A new version of the plan in force: the flights that differ from the version before.

    Version 0 is the schedule with its rosters.
    """

    TOPIC = topics.PLANS_PUBLISHED
    type: Literal["plan_published"] = "plan_published"


class PlanClosed(Message):
    """A proposal waits no longer, or a plan was overtaken before it could be published."""

    TOPIC = topics.PLANS_STATUS
    type: Literal["plan_closed"] = "plan_closed"
    plan: Name
    outcome: Literal["published", "rejected", "superseded", "overtaken"]
    reason: Words = ""
    released: tuple[Name, ...] = ()
    """Flights whose locks, but for `not_before`, are lifted, because repeated solves could not keep them."""
    released_checks: tuple[tuple[Name, Time], ...] = Field((), exclude_if=lambda checks: not checks)
    """The tails and starts of checks that are no longer mandatory, for the same reason."""
