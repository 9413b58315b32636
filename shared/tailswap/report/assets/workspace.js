// The chart with its figures and lists: all that the report and the live board have in common.
// The board fills the empty `slots` with its controls, and redraws them in `onDraw`.

import { legend } from "./bars.js";
import { clockAt } from "./clock.js";
import { button, choices, h, patch, whole } from "./dom.js";
import { flightFacts } from "./flight_card.js";
import { Gantt } from "./gantt.js";
import { arrange, crewNamed, crewRows, dutiesOf, isChanged, legMatches, legsOf, tailRows } from "./rows.js";
import { limitsAt, stationsOf, stationTable, visitsTo } from "./station.js";
import { changeItem, disruptionItem, glance, planHead, planRows } from "./tables.js";
import { Toolbar } from "./toolbar.js";

const PAGE = 60;
const LONGEST_DUTY = 1440; // The chart is not stretched for a limit that is as good as none.
const CHART_STATE = ["by", "search", "filter", "fleet", "disruption"];
const PANELS = ["Disruptions", "Plans", "Details"];
const LAYOUT = "tailswap-layout";

// A report that is opened from a file may have no storage.
function storedLayout(layout) {
  try {
    if (layout) localStorage.setItem(LAYOUT, JSON.stringify(layout));
    return JSON.parse(localStorage.getItem(LAYOUT));
  } catch {
    return null;
  }
}

// A long list of notes ends with the number of those left out.
function noteCount(notes) {
  const [, more] = /^and (\d+) more$/.exec(notes.at(-1)) ?? [];
  return more ? notes.length - 1 + Number(more) : notes.length;
}

export class Workspace {
  constructor(root, { onDraw = () => {}, moreTabs = () => [], amend = () => {}, onGrab = () => false } = {}) {
    Object.assign(this, { root, onDraw, moreTabs, amend, panels: new Map() });
    this.state = { by: "tail", search: "", filter: "all", fleet: "", station: "", tab: "changes" };
    Object.assign(this.state, { plan: null, disruption: null, selected: null, open: false, pages: {} });
    Object.assign(this.state, { at: "", compact: false, folded: [] }, storedLayout());
    this.gantt = new Gantt({
      onGrab,
      onSelect: (selected) => this.set({ selected }),
      onOpen: (selected, byKey) => {
        this.set({ selected, open: true });
        if (byKey) this.card.focus();
      },
    });
    this.toolbar = new Toolbar((changes) => this.set(changes), this.gantt);
    this.slots = {
      decision: h(".decision"),
      flight: h(".orders"),
      plans: h(".actions"),
      disruptions: h(".actions"),
    };
    this.figures = h("dl.figures", { "aria-label": "Figures at a glance" });
    this.facts = h(".facts");
    this.card = h(
      "aside.card",
      { tabindex: -1, hidden: true, "aria-label": "Flight" },
      this.facts,
      this.slots.flight,
    );
    [this.disruptions, this.details] = [h("ul.list"), h("ul.list")];
    [this.planHead, this.planRows, this.tabs] = [h("thead"), h("tbody"), h(".tabs")];
    [this.turnHead, this.turnRows] = [h("thead"), h("tbody")];
    const turns = h("table", { "aria-label": "Arrivals, turns and departures" }, this.turnHead, this.turnRows);
    this.turns = h(".turns", { hidden: true }, turns);
    const panel = (name, header, ...body) => {
      const fold = () => this.set({ folded: [...new Set(this.state.folded).symmetricDifference(new Set([name]))] });
      const handle = button("", fold, { class: ["plain", "fold"], "aria-label": `Fold ${name}`, "data-key": name });
      const frame = { class: [name.toLowerCase()], "aria-label": name };
      this.panels.set(name, h("section.panel", frame, h("header", {}, handle, header), body));
      return this.panels.get(name);
    };
    const table = h(".list", {}, h("table", {}, this.planHead, this.planRows));
    this.dock = h(
      ".dock",
      {},
      panel("Disruptions", [h("h2", {}, "Disruptions"), this.slots.disruptions], this.disruptions),
      panel("Plans", [h("h2", {}, "Plans"), this.slots.plans], table, this.slots.decision),
      panel("Details", this.tabs, this.details),
    );
    const stage = h(".stage", {}, this.gantt.element, this.turns, this.card);
    this.legend = legend();
    root.append(this.figures, h("section.chart", {}, this.toolbar.element, stage, this.legend), this.dock);
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.state.open && !event.target.closest("dialog")) this.close();
    });
  }

  show(view) {
    this.view = view;
    this.draw();
  }

  set(changes) {
    Object.assign(this.state, changes);
    if (CHART_STATE.some((name) => name in changes)) this.gantt.element.scrollTop = 0;
    if ("tab" in changes || "plan" in changes) this.details.scrollTop = 0;
    if ("tab" in changes) this.state.folded = this.state.folded.filter((name) => name !== "Details");
    const { compact, folded } = this.state;
    if ("compact" in changes || "folded" in changes) storedLayout({ compact, folded });
    if (this.view) this.draw();
  }

  close() {
    this.set({ open: false });
    this.gantt.element.focus();
  }

  // Opens a flight named in a list, lifting any filter that hides it.
  open(selected) {
    this.set({ selected, open: true });
    if (!this.turns.hidden) return this.card.focus();
    if (!this.gantt.locate())
      this.set({ by: "tail", search: "", filter: "all", fleet: "", disruption: null });
    this.gantt.reveal();
    this.card.focus();
  }

  draw() {
    const { view, state } = this;
    const { plans } = view;
    const plan = plans.find(({ key }) => key === state.plan) ?? plans.find(({ key }) => key === view.shown);
    // A what-if brings the schedule that it supposes.
    const schedule = (this.schedule = plan.schedule ?? view.schedule);
    if (plan !== this.plan) {
      Object.assign(this, { plan, legs: legsOf(schedule, plan), duties: dutiesOf(schedule, plan) });
    }
    this.fresh = this.freshChanges();
    this.root.classList.toggle("comparing", this.fresh.size > 0);
    if (!schedule.crew.length && state.by === "crew") state.by = "tail";
    const served = state.by === "station" ? stationsOf(this.legs) : [];
    if (served.length && !served.includes(state.at)) state.at = served[0];
    // Making a clock's formats takes longer than drawing the rows in sight.
    const zone = `${state.station} ${schedule.zones[state.station]}`;
    if (zone !== this.zone) Object.assign(this, { zone, clock: clockAt(schedule.zones, state.station) });
    this.tell = (text) => this.clock.retell(text, schedule.now);
    this.words = state.search.toLowerCase().split(/\s+/).filter(Boolean);
    const disruption = view.disruptions.find(({ id }) => id === state.disruption);
    const flat = this.drawLayout();
    const foldAll = () => this.set({ folded: flat ? [] : PANELS });
    const only = disruption && state.by !== "station" && this.tell(disruption.cause);
    this.toolbar.show(schedule, state, { ...plan, name: this.tell(plan.name) }, { only, served, flat, foldAll });
    patch(this.figures, glance(view, plan, this.legs));
    this.drawCard();
    if (!this.drawStation()) this.drawChart(disruption);
    patch(this.planHead, planHead(schedule));
    patch(
      this.planRows,
      planRows(plans, plan, schedule, { choose: (key) => this.set({ plan: key }), tell: this.tell }),
    );
    if (this.scrolledTo !== `${plan.key} ${plans.length}`) {
      this.scrolledTo = `${plan.key} ${plans.length}`;
      const [list, row] = [this.planRows.closest(".list"), this.planRows.querySelector(".chosen")];
      list.scrollTop = row.offsetTop - this.planHead.offsetHeight;
    }
    const actions = {
      choose: (id) => this.set({ disruption: id }),
      open: (id) => this.open(id),
      tell: this.tell,
      amend: this.amend,
    };
    const absorbed = ({ text, outage }) =>
      h("li.absorbed", {}, h("span.severity", {}, "✓ in hand"), `${this.tell(text)} `, outage && this.amend(outage));
    const item = (each) => (each.id ? disruptionItem(each, each === disruption, actions) : absorbed(each));
    const calm = !view.disruptions.length && h("li.quiet", {}, "No open disruption.");
    this.drawList("disruptions", this.disruptions, [...view.disruptions, ...(view.absorbed ?? [])], item, null, calm);
    this.drawDetails();
    this.onDraw();
    this.root.dataset.drawn = view.partial ? "first" : "whole";
  }

  // Returns whether every panel is folded.
  drawLayout() {
    const { compact, folded } = this.state;
    for (const [name, panel] of this.panels) {
      const [handle, shut] = [panel.querySelector(".fold"), folded.includes(name)];
      panel.classList.toggle("folded", shut);
      handle.textContent = shut ? "▸" : "▾";
      handle.setAttribute("aria-expanded", !shut);
    }
    const flat = PANELS.every((name) => folded.includes(name));
    this.dock.classList.toggle("flat", flat);
    this.root.classList.toggle("compact", compact);
    this.legend.hidden = flat || this.state.by === "station";
    return flat;
  }

  // Returns whether the station is shown. A search that finds crew and no flight there gets the chart.
  drawStation() {
    const { schedule, state, clock, words, fresh } = this;
    const visits = state.by === "station" ? visitsTo(state.at, this.legs) : [];
    const found = (visit) => Object.values(visit).some((leg) => leg && legMatches(leg, words));
    const shown = state.by === "station" && (visits.some(found) || !crewNamed(schedule, words).length);
    [this.turns.hidden, this.gantt.element.hidden] = [!shown, shown];
    if (!shown) return false;
    const open = (id) => this.open(id);
    const selected = state.open && state.selected;
    const { head, rows } = stationTable(visits, {
      schedule,
      clock,
      words,
      fleet: state.fleet,
      fresh,
      selected,
      open,
      limits: limitsAt(state.at, schedule, this.legs, this.tell),
    });
    patch(this.turnHead, head);
    patch(this.turnRows, rows);
    if (this.scrolledAt !== state.at) {
      const next = this.turnRows.querySelector("tr:not(.past)");
      this.turns.scrollTop = next ? next.offsetTop - this.turnHead.offsetHeight : 0;
      this.scrolledAt = state.at;
    }
    return true;
  }

  drawChart(disruption) {
    const { disruptions } = this.view;
    const { schedule, state, legs, clock, words } = this;
    const members = (crew) => crewRows({ ...schedule, crew }, legs, this.duties, this.plan);
    const rows = state.by === "crew" ? members(schedule.crew) : tailRows(schedule, legs, this.plan.moved_checks);
    const guests = state.by === "crew" || !words.length ? [] : members(crewNamed(schedule, words));
    const hit = new Set(disruptions.flatMap(({ flights }) => flights));
    const only = disruption && new Set(disruption.flights);
    let [first, last] = legs.size ? [Infinity, -Infinity] : [schedule.now, schedule.now];
    for (const leg of legs.values()) {
      first = Math.min(first, leg.departure - leg.delay);
      last = Math.max(last, leg.arrival);
    }
    for (const { report, latest } of rows.flatMap((row) => row.periods ?? [])) {
      last = Math.max(last, Math.min(latest, report + LONGEST_DUTY));
    }
    if (first - schedule.now < 150) first = Math.min(first, schedule.now);
    this.gantt.show({
      rows: arrange(schedule, rows, {
        hit,
        fresh: this.fresh,
        words,
        only,
        guests,
        filter: state.filter,
        fleet: state.fleet,
      }),
      start: Math.floor((first - 45) / 60) * 60,
      end: Math.ceil((last + 45) / 60) * 60,
      now: schedule.now,
      clock,
      selected: state.selected,
      compact: state.compact,
    });
  }

  drawCard() {
    const leg = this.state.open && this.legs.get(this.state.selected);
    this.card.hidden = !leg;
    const { schedule, plan, duties, tell } = this;
    patch(this.facts, leg && flightFacts(leg, { schedule, plan, duties, tell, close: () => this.close() }));
  }

  // The flights in which the plan shown differs from the one in force, if there is one.
  freshChanges() {
    const inForce = this.view.plans.find(({ kind }) => kind === "in_force") ?? this.view.in_force;
    if (!inForce || inForce === this.plan) return new Set();
    const before = legsOf(this.view.schedule, inForce);
    const differs = (leg) =>
      ["tail", "departure", "cancelled"].some((key) => leg[key] !== before.get(leg.id)?.[key]);
    return new Set(
      [...this.legs.values()].filter((leg) => !leg.departed && differs(leg)).map(({ id }) => id),
    );
  }

  drawDetails() {
    const { plan, clock, state, tell, fresh } = this;
    const rank = (leg) => (fresh.has(leg.id) ? 0 : leg.departed ? 2 : 1);
    const changed = [...this.legs.values()].filter((leg) => isChanged(leg) || fresh.has(leg.id));
    const changes = changed
      .filter((leg) => legMatches(leg, this.words))
      .sort((one, other) => rank(one) - rank(other) || one.departure - other.departure);
    const change = (leg) =>
      changeItem(leg, { clock, tell, fresh: fresh.has(leg.id), open: (id) => this.open(id) });
    const note = (text) => h("li", {}, tell(text));
    const cost = ([kind, sum]) => h("li.sum", {}, kind.replaceAll("_", " "), h("b", {}, whole(sum)));
    const costs = Object.entries(plan.costs).sort((one, other) => other[1] - one[1]);
    const tabs = [
      [
        "changes",
        `Changes ${whole(changed.length)}`,
        changes,
        change,
        changed.length ? "None matches the search." : "No flight differs from the schedule.",
      ],
      plan.moved_checks.length && [
        "checks",
        `Checks ${whole(plan.moved_checks.length)}`,
        plan.moved_checks.map(({ text }) => text),
        note,
      ],
      this.view.schedule.crew.length && [
        "crew",
        `Crew notes ${whole(noteCount(plan.crew_notes))}`,
        plan.crew_notes,
        note,
        "No crew conflict.",
      ],
      plan.passengers && [
        "passengers",
        `Passengers ${whole(plan.passengers.moved.length)}`,
        plan.passengers.moved,
        note,
        "Everyone travels as booked.",
      ],
      ["costs", "Costs", costs, cost, "This plan costs nothing."],
      plan.faults.length && ["faults", "Faults", plan.faults, note],
      ...this.moreTabs(),
    ].filter(Boolean);
    const [name, , ...list] = tabs.find(([each]) => each === state.tab) ?? tabs[0];
    patch(
      this.tabs,
      choices(tabs, name, (tab) => this.set({ tab })),
    );
    this.drawList(name, this.details, ...list);
  }

  drawList(name, element, items, draw, emptyText, before) {
    const { pages } = this.state;
    const limit = pages[name] ?? PAGE;
    const more = () => this.set({ pages: { ...this.state.pages, [name]: limit * 5 } });
    patch(
      element,
      before,
      items.slice(0, limit).map(draw),
      items.length > limit &&
        h("li", {}, button(`Show more of the ${whole(items.length)}`, more, { "data-key": name })),
      !items.length && emptyText && h("li.quiet", {}, emptyText),
    );
  }
}
