// The figures, and the lists under the chart: disruptions, plans side by side, changes.

import { changeWords } from "./bars.js";
import { button, counted, h, whole } from "./dom.js";

const SEVERITY = { high: "▲", medium: "◆", low: "●" };
const LISTED_FLIGHTS = 6;

const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(1)}%`);
const COLUMNS = [
  ["cost", "Cost", whole],
  ["delay_minutes", "Delay min", whole],
  ["cancellations", "Cancelled", whole],
  ["swaps", "Swaps", whole],
  ["passengers_affected", "Pax affected", whole],
  ["missed_connections", "Missed", whole],
  ["rebooked", "Rebooked", whole],
  ["not_carried", "Not carried", whole],
  ["stranded_overnight", "Over\u00adnight", whole],
  ["compensation", "Compen\u00adsation", whole],
  ["crews_to_call", "Crew to call", whole],
  ["gap", "Gap to bound", percent],
];
const BY_ITINERARY = ["missed_connections", "rebooked", "not_carried", "stranded_overnight", "compensation"];

// While the plan in force can still be flown, keeping it is what doing nothing means.
function baseline(plans) {
  return plans.find(({ kind }) => kind === "nothing") ?? plans.find(({ kind }) => kind === "in_force");
}

function saving(plan, nothing) {
  if (!nothing || plan.faults.length || nothing.figures.cost <= 0) return null;
  const share = 1 - plan.figures.cost / nothing.figures.cost;
  if (Math.abs(share) < 0.005) return null;
  return { good: share > 0, text: `${share > 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(0)}%` };
}

export function glance(view, plan, legs) {
  const nothing = baseline(view.plans);
  const flights = [...legs.values()].filter((leg) => !leg.added);
  const punctual = flights.filter((leg) => !leg.cancelled && leg.delay < 15).length;
  const high = view.disruptions.filter((disruption) => disruption.severity === "high").length;
  const inHand = view.absorbed?.length ?? 0;
  const { figures } = plan;
  const saved = saving(plan, nothing);
  const figure = (label, value, note, mood) =>
    h(
      ".figure",
      { class: [mood] },
      h("dt", {}, label),
      h("dd", {}, h("b", {}, value), note && h("span", {}, note)),
    );
  return [
    figure(
      "Disruptions",
      whole(view.disruptions.length + inHand),
      [high > 0 && `▲ ${high} high`, inHand > 0 && `${view.disruptions.length ? whole(inHand) : "all"} in hand`]
        .filter(Boolean)
        .join(", "),
      high && "bad",
    ),
    figure(
      "Within 15 min",
      percent(flights.length ? punctual / flights.length : 1),
      `of ${counted(flights.length, "flight")}`,
    ),
    figure(
      "Delayed",
      whole(flights.filter((leg) => leg.delay).length),
      `${whole(figures.delay_minutes)} min`,
    ),
    figure("Cancelled", whole(figures.cancellations)),
    figure("Swaps", whole(figures.swaps)),
    figures.extra_flights > 0 && figure("Extra flights", whole(figures.extra_flights)),
    figures.moved_checks > 0 && figure("Checks moved", whole(figures.moved_checks)),
    Boolean(plan.costs.operating) &&
      figure("Operating cost", whole(plan.costs.operating), "against the schedule"),
    known(view.schedule, "passengers_affected") &&
      figure("Passengers affected", whole(figures.passengers_affected)),
    known(view.schedule, "rebooked") && [
      figure("Rebooked", whole(figures.rebooked), `${whole(figures.missed_connections)} missed connections`),
      figure("Not carried", whole(figures.not_carried), figures.stranded_overnight > 0 && `and ${whole(figures.stranded_overnight)} overnight`),
    ],
    known(view.schedule, "crews_to_call") &&
      figure(
        "Crew to call",
        whole(figures.crews_to_call),
        plan.kind === "in_force" && figures.crews_to_call > 0 && "for this plan",
      ),
    figure(
      "Cost",
      whole(figures.cost),
      saved && `${saved.text} against doing nothing`,
      saved?.good && "good",
    ),
  ];
}

export function disruptionItem(disruption, chosen, { choose, open, tell, amend }) {
  const { id, severity, cause, detail, flights } = disruption;
  const listed = chosen ? flights : flights.slice(0, LISTED_FLIGHTS);
  return h(
    "li.disruption",
    { class: [severity, chosen && "chosen"] },
    h(
      "button.plain",
      { type: "button", "data-key": id, "aria-pressed": chosen, onclick: () => choose(chosen ? null : id) },
      h("span.severity", {}, `${SEVERITY[severity]} ${severity}`),
      h("b", {}, tell(cause)),
    ),
    detail && h("p", {}, tell(detail)),
    h(
      "p.flights",
      {},
      listed.map((flight) => button(flight, () => open(flight), { class: ["link"] })),
      flights.length > listed.length && `and ${flights.length - listed.length} more`,
      !flights.length && "No flight hit",
    ),
    (disruption.outages ?? []).map((outage) =>
      h("p", {}, (disruption.outages.length > 1 || !cause.includes(outage.text)) && `${tell(outage.text)} `, amend(outage)),
    ),
  );
}

export function planHead(schedule) {
  const [cost, ...others] = planColumns(schedule).map(([, label]) => h("th", { scope: "col" }, label));
  return h(
    "tr",
    {},
    h("th", { scope: "col" }, "Plan"),
    cost,
    h("th", { scope: "col" }, "vs\u00a0doing nothing"),
    others,
  );
}

// A figure that the scenario has no data for is left out, since a zero would mislead.
function known(schedule, figure) {
  if (BY_ITINERARY.includes(figure)) return Boolean(schedule.connections);
  if (["passengers_affected", "gap"].includes(figure) && schedule.connections) return false;
  if (figure === "passengers_affected") return schedule.flights.some(({ passengers }) => passengers);
  return figure !== "crews_to_call" || schedule.crew.length > 0;
}

function planColumns(schedule) {
  return COLUMNS.filter(([name]) => known(schedule, name));
}

export function planRows(plans, shown, schedule, { choose, tell }) {
  const nothing = baseline(plans);
  const rivals = plans.filter((plan) => plan.kind !== "what_if" && !plan.faults.length);
  return plans.map((plan) => {
    const [cost, ...others] = planColumns(schedule).map(([name, , spell]) => {
      const values = rivals.map((rival) => rival.figures[name]);
      const least = Math.min(...values);
      const best =
        name !== "gap" &&
        rivals.includes(plan) &&
        plan.figures[name] === least &&
        Math.max(...values) > least;
      const byKind = Object.entries(plan.costs).map(
        ([kind, sum]) => `${kind.replaceAll("_", " ")}: ${whole(sum)}`,
      );
      const title = name === "cost" ? byKind.join("\n") : null;
      const text = name === "gap" && plan.faults.length ? "–" : spell(plan.figures[name]);
      return h("td", { class: [best && "best"], title }, text);
    });
    const { key } = plan;
    const saved = saving(plan, nothing);
    return h(
      "tr",
      { class: [plan === shown && "chosen", plan.faults.length && "overtaken"], onclick: () => choose(key) },
      h(
        "th",
        { scope: "row" },
        h(
          "button.plain.pick",
          { type: "button", "data-key": key, "aria-pressed": plan === shown },
          tell(plan.name),
        ),
        plan.faults.length > 0 && h("span.flag", { title: plan.faults.join("\n") }, "overtaken"),
      ),
      cost,
      h("td", { class: [saved?.good && "good"] }, saved?.text ?? "–"),
      others,
    );
  });
}

export function changeItem(leg, { clock, fresh, open, tell }) {
  const { id } = leg;
  const words = changeWords(leg);
  const kind = leg.cancelled
    ? "cancelled"
    : leg.swapped || leg.added
      ? "moved"
      : leg.delay
        ? "delayed"
        : null;
  return h(
    "li.change",
    { class: [leg.departed && "past"] },
    h(
      "p",
      {},
      fresh && h("span.tag.proposal", {}, "new"),
      button(id, () => open(id), { class: ["link"] }),
      h("span.quiet", {}, `${leg.origin}–${leg.destination} ${clock.time(leg.departure)}`),
      h("b", { class: [kind] }, words.join(", ") || "back to the schedule"),
      leg.departed && h("span.quiet", {}, "departed"),
    ),
    leg.reason && h("p.reason", {}, tell(leg.reason)),
  );
}
