// One row of the chart. Every state has a mark or a shape of its own, besides its colour.

import { h, whole } from "./dom.js";
import { DOWN } from "./rows.js";

const TIGHT_MINUTES = 30;
const SPAN_LABELS = {
  maintenance: "Check",
  aircraft_out: "Out",
  unavailable: "Not available",
  crew_out: "Reported out",
  airport_closed: "Closed",
  airport_rate: "Reduced rate",
  ground_limit: "Parking limit",
  curfew: "Curfew",
};

export function changeWords(leg) {
  if (leg.cancelled) return ["cancelled"];
  return [
    leg.ferry && `ferry on ${leg.tail}`,
    leg.extra && `extra flight on ${leg.tail}`,
    leg.diverted && `diverted to ${leg.destination}`,
    leg.delay && `${whole(leg.delay)} min late`,
    leg.swapped && `on ${leg.tail} instead of ${leg.scheduled.tail}`,
  ].filter(Boolean);
}

function describe(bar, clock) {
  const { leg } = bar;
  return [
    `${leg.id}, ${leg.origin} ${clock.time(leg.departure)} to ${leg.destination} ${clock.time(leg.arrival)}`,
    ...changeWords(leg),
    bar.deadhead && "deadhead",
    leg.departed && "departed",
    leg.locks.length && "locked",
    leg.slot && (leg.slotMissed ? "gives up its slot" : "keeps its slot"),
    bar.hit && "hit by a disruption",
    bar.fresh && "differs from the plan in force",
  ]
    .filter(Boolean)
    .join(", ");
}

function drawBar(bar, id, { place, clock, selected, room }) {
  const { leg } = bar;
  const marks = [
    leg.cancelled && "✕",
    bar.moved && "⇄",
    bar.deadhead && "DH",
    leg.ferry && "F",
    leg.extra && "EX",
    leg.diverted && "DIV",
    leg.slot && !leg.cancelled && (leg.slotMissed ? "S!" : "S"),
    leg.delay && `+${leg.delay}`,
  ].filter(Boolean);
  const letters = room(leg.arrival - leg.departure) - marks.join(" ").length - (leg.locks.length ? 2 : 0);
  const name = letters >= 3 ? shortened(leg.id, letters) : "";
  const states = {
    delayed: leg.delay,
    moved: bar.moved || leg.extra,
    cancelled: leg.cancelled,
    empty: leg.ferry || bar.deadhead,
    departed: leg.departed,
    hit: bar.hit && !leg.departed && !leg.cancelled,
    fresh: bar.fresh,
    tight: name.length > letters,
    faded: bar.faded,
    selected: leg.id === selected,
  };
  const label = describe(bar, clock);
  return h(
    ".bar",
    {
      id,
      role: "gridcell",
      class: Object.keys(states).filter((state) => states[state]),
      style: place(leg.departure, leg.arrival),
      title: leg.reason ? `${label}\n${leg.reason}` : label,
      "aria-label": label,
      "data-flight": leg.id,
    },
    leg.locks.length > 0 && h("i.padlock"),
    name && h("span.name", {}, name),
    marks.length > 0 && h("b", {}, marks.join(" ")),
  );
}

// A bar's place already tells the date or station after a flight number. In a tight one the airline goes too.
function shortened(id, letters) {
  const [, name = id, number = id] = /^([A-Z]*(\d\w*))(?:-\w+)*$/.exec(id) ?? [];
  return name.length <= letters ? name : number;
}

// The station at which the tail or crew waits, in each gap that has room for it.
function drawStations(row, { place, room, start, end }) {
  const flying = row.bars.map((bar) => bar.leg).filter((leg) => !leg.cancelled);
  const busy = row.twoLanes ? flying : row.bars.map((bar) => bar.leg);
  if (!busy.length) return [];
  const labels = [h(".station.first", { style: place(start, busy[0].departure) }, busy[0].origin)];
  busy.forEach((leg, index) => {
    const until = busy[index + 1]?.departure ?? end;
    const checked = row.spans.some(
      (span) => span.kind === "maintenance" && span.start >= leg.arrival && room(span.start - leg.arrival) < 3,
    );
    if (!leg.cancelled && !checked && room(until - leg.arrival) >= leg.destination.length - 1) {
      labels.push(h(".station", { style: place(leg.arrival, until) }, leg.destination));
    }
  });
  return labels;
}

// A flight that this row gave up leaves an outline, where there is room for one or it is the one selected.
function drawLost(leg, row, { place, room, selected }) {
  const { departure, arrival, tail } = leg.scheduled;
  const style = place(departure, arrival);
  if (row.bars.some((bar) => bar.leg.departure < arrival && departure < bar.leg.arrival)) {
    return leg.id === selected && h(".scheduled.lost", { style });
  }
  const label = row.id === tail ? `→ ${leg.tail}` : `off ${shortened(leg.id, room(arrival - departure) - 4)}`;
  return h(
    ".ghost",
    { style, title: `${leg.id} was scheduled here` },
    room(arrival - departure) >= label.length && label,
  );
}

const length = (minutes) => `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
const margin = ({ end, latest }) => `${length(Math.abs(latest - end))} ${end > latest ? "over" : "left"}`;
const closeness = ({ end, latest }) => (end > latest ? "over" : latest - end < TIGHT_MINUTES && "tight");

function dutyWords(duty, clock) {
  const { report, end, latest } = duty;
  const against = `${length(end - report)} of ${length(Math.max(0, latest - report))}`;
  return `Duty ${against}, ${margin(duty)}: reports ${clock.time(report)}, must be in by ${clock.time(latest)}`;
}

// A line under the legs from the report to the last arrival, and a dotted one from there to the limit.
function drawDuty(duty, { place, clock, start, end }) {
  const within = (...times) => place(...times.map((time) => Math.min(end, Math.max(start, time))));
  const marks = { class: [closeness(duty)], title: dutyWords(duty, clock) };
  const [sooner, later] = [Math.min(duty.end, duty.latest), Math.max(duty.end, duty.latest)];
  return [
    h(".duty", { ...marks, style: within(duty.report, sooner) }),
    h(".duty.margin", { ...marks, style: within(sooner, later) }, h("span", {}, margin(duty))),
  ];
}

export function drawLabel(row) {
  if (row.title) return h(".label.heading", {}, `${row.title} · ${whole(row.count)}`);
  const note = row.bars.length || !row.station ? row.note : `${row.note} ${row.station}`;
  const down = row.urgency === DOWN && "down";
  return h(".label", { class: [down], title: `${row.id} ${note}` }, h("b", {}, row.id), h("span", {}, note));
}

export function drawRow(row, index, canvas) {
  const duties = (row.periods ?? []).map((duty) => dutyWords(duty, canvas.clock));
  const frame = {
    role: "row",
    "aria-rowindex": index + 1,
    "aria-label": row.title ?? [`${row.id} ${row.note}`, ...duties].join(". "),
  };
  if (row.title) return h(".row", frame);
  const { place, start, end } = canvas;
  const drawSpan = (span) => {
    const style = place(Math.max(start, span.start), Math.min(end, span.end ?? end));
    const label = span.moved ? "Check ⇄" : SPAN_LABELS[span.kind];
    return h(`.span.${span.kind}`, { class: [span.moved && "moved"], style, title: span.text }, h("span", {}, label));
  };
  const drawScheduled = ({ leg: { scheduled, departed } }) =>
    h(".scheduled.late", {
      class: [departed && "past"],
      style: place(scheduled.departure, scheduled.arrival),
    });
  return h(
    ".row",
    { ...frame, class: [row.twoLanes && "two-lanes"], "data-row": row.id },
    row.spans.filter((span) => span.start < end && (span.end ?? end) > start).map(drawSpan),
    drawStations(row, canvas),
    (row.periods ?? []).flatMap((duty) => drawDuty(duty, canvas)),
    row.lost.filter((leg) => !leg.departed).map((leg) => drawLost(leg, row, canvas)),
    row.bars.filter(({ leg }) => leg.delay).map(drawScheduled),
    row.bars.map((bar, column) => drawBar(bar, `bar-${index}-${column}`, canvas)),
  );
}

export function legend() {
  const key = (spec, mark, meaning) => h("li", {}, h(spec, {}, mark), meaning);
  return h(
    "ul.legend",
    { "aria-label": "Legend" },
    key(".bar", "", "on time"),
    key(".bar.departed", "", "departed"),
    key(".bar.delayed", "+25", "late"),
    key(".scheduled.late", "", "as scheduled"),
    key(".bar.moved", "⇄", "swapped in"),
    key(".ghost", "", "swapped out"),
    key(".bar.cancelled", "✕", "cancelled"),
    key(".bar.empty", "F DH", "ferry, deadhead"),
    key(".bar", "S", "slot"),
    h("li.new", {}, h(".bar.fresh"), "new"),
    key(".bar.hit", "", "at risk"),
    key(".span.maintenance", "", "check"),
    key(".span.aircraft_out", "", "out, closed"),
    h("li.keys", {}, "Arrows move · Enter opens · / searches · + − zoom · N now"),
  );
}
