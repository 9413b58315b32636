// One station's day as its ramp sees it: each arrival, the departure that it turns into, and the time between.

import { button, h, whole } from "./dom.js";
import { legMatches } from "./rows.js";

const HEADINGS = ["Arrival", "From", "In", "Tail", "Turn", "Departure", "To", "Out"];

// The stations that flights serve, the busiest first.
export function stationsOf(legs) {
  const ends = [...legs.values()].flatMap((leg) => [leg.origin, leg.destination]);
  return [...Map.groupBy(ends, (station) => station)]
    .sort((one, other) => other[1].length - one[1].length)
    .map(([station]) => station);
}

// Each stay of a tail. A cancelled flight stands alone, at its scheduled time.
export function visitsTo(station, legs) {
  const [visits, flying] = [[], []];
  for (const leg of legs.values()) {
    if (!leg.cancelled) flying.push(leg);
    else if (leg.origin === station) visits.push({ departure: leg });
    else if (leg.destination === station) visits.push({ arrival: leg });
  }
  flying.sort((one, other) => one.departure - other.departure);
  for (const route of Map.groupBy(flying, (leg) => leg.tail).values()) {
    for (let index = 0; index <= route.length; index++) {
      const arrival = route[index - 1]?.destination === station ? route[index - 1] : undefined;
      const departure = route[index]?.origin === station ? route[index] : undefined;
      if (arrival || departure) visits.push({ arrival, departure });
    }
  }
  const time = ({ arrival, departure }) => arrival?.arrival ?? departure.departure;
  return visits.sort((one, other) => time(one) - time(other));
}

// A station's limits in words. With a limit on the ground, `parked` gives a stay's fullest moment under one.
export function limitsAt(station, schedule, legs, tell) {
  const { texts = [], ground = [] } = new Map(Object.entries(schedule.limits)).get(station) ?? {};
  if (!ground.length) return { texts: texts.map(tell) };
  const planes = schedule.aircraft.filter((plane) => !plane.surface);
  const flying = new Set(planes.map(({ tail }) => tail));
  const used = new Set([...legs.values()].filter((leg) => !leg.cancelled).map((leg) => leg.tail));
  const idle = planes.filter((plane) => plane.station === station && !used.has(plane.tail)).length;
  const counts = (visit) => [visit.arrival, visit.departure].some((leg) => leg && !leg.cancelled && flying.has(leg.tail));
  const span = ({ arrival, departure }) => [arrival?.arrival ?? 0, departure?.departure ?? Infinity];
  const stays = visitsTo(station, legs).filter(counts).map(span);
  const moments = ground.flatMap(({ start, end, stands }) =>
    [start, ...stays.map(([from]) => from)]
      .filter((time) => start <= time && time < (end ?? Infinity))
      .map((time) => ({ time, stands, count: idle + stays.filter(([from, to]) => from <= time && time < to).length })),
  );
  moments.sort((one, other) => other.count - other.stands - (one.count - one.stands));
  const parked = (visit) => {
    const [from, to] = span(visit);
    return counts(visit) ? moments.find(({ time }) => from <= time && time < to) : undefined;
  };
  return { texts: texts.map(tell), parked };
}

function parkedCell(moment) {
  if (!moment) return h("td");
  const { count, stands } = moment;
  const [mood, words] = count > stands ? ["cancelled", ", too many"] : count === stands ? ["delayed", ", full"] : [];
  return h("td", { class: [mood] }, `${count} of ${stands}`, words);
}

export function stationTable(visits, { schedule, clock, words, fleet, fresh, selected, open, limits }) {
  const planes = new Map(schedule.aircraft.map((plane) => [plane.tail, plane]));
  const ends = ({ arrival, departure }) => [arrival, departure].filter(Boolean);
  const shown = visits.filter((visit) =>
    ends(visit).some((leg) => legMatches(leg, words) && (!fleet || planes.get(leg.tail)?.fleet === fleet)),
  );
  const side = (leg, place, time) => {
    if (!leg) return [h("td"), h("td"), h("td")];
    const { id } = leg;
    const late = leg.scheduled ? leg[time] - leg.scheduled[time] : 0;
    return [
      h("td", {}, button(id, () => open(id), { class: ["link"], "data-key": `${time} ${id}` })),
      h("td", {}, leg[place]),
      h(
        "td",
        {},
        h("span", { class: [leg.cancelled && "struck"] }, clock.stamp(leg[time], schedule.now)),
        fresh.has(id) && h("span.tag.proposal", {}, "new"),
        leg.cancelled && h("b.cancelled", {}, "✕ cancelled"),
        !leg.cancelled && late > 0 && h("b.delayed", {}, `+${whole(late)}`),
        leg.swapped && h("b.moved", { title: `Instead of ${leg.scheduled.tail}` }, "⇄"),
        leg.ferry && h("b.moved", {}, "ferry"),
        leg.extra && h("b.moved", {}, "extra flight"),
        leg.diverted && h("b.delayed", {}, "diverted"),
      ),
    ];
  };
  const row = (visit) => {
    const { arrival, departure } = visit;
    const { tail, cancelled } = arrival ?? departure;
    const ground = arrival && departure ? departure.departure - arrival.arrival : null;
    const least = planes.get(tail)?.turn ?? 0;
    const turn = ground === null ? (cancelled ? "" : arrival ? "stays" : "starts") : `${whole(ground)} min`;
    const tight = ground !== null && ground <= least;
    const past = (departure?.departure ?? arrival.arrival) < schedule.now;
    return h(
      "tr",
      { class: [past && "past", ends(visit).some(({ id }) => id === selected) && "chosen"] },
      side(arrival, "origin", "arrival"),
      h("th", { scope: "row" }, !cancelled && tail),
      h(
        "td",
        { class: [ground === null && "quiet", tight && "delayed"] },
        turn,
        tight && (ground < least ? `, under ${least}` : ", no slack"),
      ),
      side(departure, "destination", "departure"),
      limits.parked && parkedCell(limits.parked(visit)),
    );
  };
  const headings = limits.parked ? [...HEADINGS, "On the ground"] : HEADINGS;
  const across = (spec, content) => h("tr", {}, h(spec, { colspan: headings.length }, content));
  const listed = h("ul.limits", { tabindex: 0, "aria-label": "Limits" }, limits.texts.map((text) => h("li", {}, text)));
  return {
    head: [
      limits.texts.length > 0 && across("td", listed),
      h("tr", {}, headings.map((label) => h("th", { scope: "col" }, label))),
    ],
    rows: shown.length ? shown.map(row) : across("td.quiet", "No flight matches."),
  };
}
