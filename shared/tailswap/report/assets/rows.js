// From a schedule and a plan, which lists only its differences, to the legs and rows of a chart.

// Every flight, ferry and extra flight as the plan has it, by id.
export function legsOf(schedule, plan) {
  const cancelled = new Set(plan.cancelled);
  const departed = new Set(schedule.departed);
  const changed = new Map(Object.entries(plan.legs));
  const reasons = new Map(Object.entries(plan.reasons));
  const locks = Map.groupBy(schedule.locks, (lock) => lock.flight);
  const slots = new Map(Object.entries(schedule.slots));
  const legs = new Map();
  const add = (id, planned, scheduled) =>
    legs.set(id, {
      ...planned,
      id,
      scheduled,
      added: !scheduled,
      ferry: !scheduled && !id.startsWith("extra:"),
      extra: !scheduled && id.startsWith("extra:"),
      cancelled: cancelled.has(id),
      departed: departed.has(id),
      delay: scheduled ? Math.max(0, planned.departure - scheduled.departure) : 0,
      swapped: Boolean(scheduled) && planned.tail !== scheduled.tail,
      diverted: Boolean(scheduled) && planned.destination !== scheduled.destination,
      reason: reasons.get(id),
      locks: locks.get(id) ?? [],
      slot: slots.get(id),
      slotMissed: slots.has(id) && (cancelled.has(id) || planned.departure > slots.get(id).latest),
    });
  for (const flight of schedule.flights) add(flight.id, changed.get(flight.id) ?? flight, flight);
  for (const [id, leg] of changed) if (!legs.has(id)) add(id, leg, null);
  return legs;
}

export function isChanged(leg) {
  return leg.cancelled || leg.added || leg.swapped || leg.diverted || leg.delay > 0;
}

// Each crew member's legs as pairs [flight, role].
export function dutiesOf(schedule, plan) {
  const changed = new Map(Object.entries(plan.crew));
  const cancelled = new Set(plan.cancelled);
  const rostered = (member) => member.roster.filter((id) => !cancelled.has(id)).map((id) => [id, "operate"]);
  return new Map(schedule.crew.map((member) => [member.id, changed.get(member.id) ?? rostered(member)]));
}

function spansOn(schedule, on) {
  return Map.groupBy(
    schedule.spans.filter((span) => span.on === on),
    (span) => span.target,
  );
}

// A check is drawn where the plan keeps it.
function placed(span, moves) {
  const move = moves.find(({ tail, was }) => span.kind === "maintenance" && tail === span.target && was === span.start);
  return move ? { ...span, ...move, moved: true } : span;
}

export function tailRows(schedule, legs, moves) {
  const flown = Map.groupBy(legs.values(), (leg) => leg.tail);
  const given = Map.groupBy(
    [...legs.values()].filter((leg) => leg.swapped),
    (leg) => leg.scheduled.tail,
  );
  const spans = spansOn(schedule, "tail");
  const removed = new Set(schedule.removed);
  const planes = schedule.aircraft.filter(({ tail }) => !removed.has(tail) || flown.has(tail));
  return planes.map((plane) => ({
    id: plane.tail,
    isTail: true,
    fleet: plane.fleet,
    note: removed.has(plane.tail) ? "removed" : plane.spare ? "spare" : plane.fleet,
    station: plane.station,
    bars: (flown.get(plane.tail) ?? []).map((leg) => ({ leg, moved: leg.swapped })),
    lost: given.get(plane.tail) ?? [],
    spans: (spans.get(plane.tail) ?? []).map((span) => placed(span, moves)),
  }));
}

// The members whose id has one of the words of a search.
export function crewNamed(schedule, words) {
  return schedule.crew.filter(({ id }) => words.some((word) => id.toLowerCase().includes(word)));
}

export function crewRows(schedule, legs, duties, plan) {
  const limits = new Map(Object.entries(plan.duties));
  const spans = spansOn(schedule, "crew");
  return schedule.crew.map((member) => {
    const duty = duties.get(member.id).filter(([id]) => legs.has(id));
    const off = member.roster.filter((id) => legs.has(id) && !duty.some(([kept]) => kept === id));
    const dropped = off.map((id) => legs.get(id));
    const bars = duty.map(([id, role]) => ({
      leg: legs.get(id),
      deadhead: role === "deadhead",
      moved: role !== "deadhead" && !member.roster.includes(id),
    }));
    return {
      id: member.id,
      fleet: member.fleet,
      note: member.standby ? `${member.rank} SBY` : member.rank,
      station: member.station,
      bars: [...bars, ...dropped.filter((leg) => leg.cancelled).map((leg) => ({ leg }))],
      lost: dropped.filter((leg) => !leg.cancelled),
      spans: spans.get(member.id) ?? [],
      periods: (limits.get(member.id) ?? []).map(([report, end, latest]) => ({ report, end, latest })),
    };
  });
}

export const DOWN = 5; // The urgency of a tail, crew member or airport that is out.
const PLANNED = new Set(["maintenance", "unavailable"]);
const BY_NAME = new Intl.Collator("en", { numeric: true });
const FILTERS = {
  all: () => true,
  affected: (row) => row.urgency > 0,
  delayed: (row) => row.bars.some(({ leg }) => leg.delay),
  swapped: (row) => row.lost.length || row.bars.some((bar) => bar.moved || bar.deadhead),
  cancelled: (row) => row.bars.some(({ leg }) => leg.cancelled),
  locked: (row) => row.bars.some(({ leg }) => leg.locks.length),
};

export function legMatches(leg, words) {
  const text = `${leg.id} ${leg.tail} ${leg.origin} ${leg.destination}`.toLowerCase();
  return words.every((word) => text.includes(word));
}

// How much a row needs a look. What is over and done with does not count.
function urgency(row, now) {
  const ahead = row.bars.filter(({ leg }) => leg.arrival > now);
  if (row.spans.some((span) => !PLANNED.has(span.kind) && (span.end ?? Infinity) > now)) return DOWN;
  const overLimit = row.periods?.some(({ end, latest }) => end > now && end > latest);
  if (overLimit || ahead.some((bar) => bar.fresh)) return 4;
  if (ahead.some(({ leg }) => leg.cancelled)) return 3;
  const moved = ahead.some((bar) => bar.moved || bar.deadhead || bar.leg.added);
  if (moved || row.spans.some((span) => span.moved && span.end > now)) return 2;
  if (row.lost.some((leg) => leg.arrival > now)) return 2;
  return Number(ahead.some(({ leg, hit }) => leg.delay || leg.diverted || hit));
}

// A cancelled flight goes to a second lane where its tail or crew now flies something else.
function layOut(row) {
  row.bars.sort((one, other) => one.leg.departure - other.leg.departure);
  const [gone, flying] = [true, false].map((state) => row.bars.filter(({ leg }) => leg.cancelled === state));
  const overlap = (one, other) => one.departure < other.arrival && other.departure < one.arrival;
  row.twoLanes = gone.some(({ leg }) => flying.some((bar) => overlap(leg, bar.leg)));
}

// The rows to draw, under headings: airports in trouble, affected rows, the others, and curfews.
// `guests` are crew rows that a search has found from another view. No filter hides a member sought by id.
export function arrange(schedule, rows, { hit, fresh, words, filter, fleet, only, guests = [] }) {
  for (const row of [...rows, ...guests]) {
    layOut(row);
    const name = `${row.id} ${row.note}`.toLowerCase();
    const rest = words.filter((word) => !name.includes(word));
    row.found = !rest.length || row.bars.some(({ leg }) => legMatches(leg, rest));
    for (const bar of row.bars) {
      bar.hit = hit.has(bar.leg.id);
      bar.fresh = fresh.has(bar.leg.id);
      bar.faded = Boolean((rest.length && !legMatches(bar.leg, rest)) || (only && !only.has(bar.leg.id)));
    }
    row.urgency = urgency(row, schedule.now);
  }
  const touches = (row) => [...row.bars.map((bar) => bar.leg), ...row.lost].some((leg) => only.has(leg.id));
  const passes = (row) => FILTERS[filter](row) && (!fleet || row.fleet === fleet) && (!only || touches(row));
  const shown = rows
    .filter((row) => row.found && (passes(row) || (!row.isTail && words.includes(row.id.toLowerCase()))))
    .sort((one, other) => other.urgency - one.urgency || BY_NAME.compare(one.id, other.id));
  const stations = [...spansOn(schedule, "station")].map(([id, spans]) => {
    const troubled = spans.some((span) => span.kind !== "curfew" && (span.end ?? Infinity) > schedule.now);
    return { id, note: "airport", bars: [], lost: [], spans, urgency: troubled ? DOWN : 0 };
  });
  const section = (title, members) => (members.length ? [{ title, count: members.length }, ...members] : []);
  return [
    ...stations.filter((row) => row.urgency),
    ...section(
      "Affected",
      shown.filter((row) => row.urgency),
    ),
    ...section(
      "Not affected",
      shown.filter((row) => !row.urgency),
    ),
    ...section(
      "Crew",
      guests.filter((row) => row.found),
    ),
    ...section("Airports", shown.length ? stations.filter((row) => !row.urgency) : []),
  ];
}
