// The forms: signing in, reporting a disruption or asking what-if, preferences, and rejecting a plan.

import { button, h, options, patch } from "../assets/dom.js";

const LEANINGS = [
  [0.25, "Accept readily"],
  [0.5, "Accept more"],
  [1, "At cost"],
  [2, "Avoid"],
  [4, "Avoid strongly"],
];
const TROUBLES = [
  ["aircraft_out", "Ground an aircraft", "Tail"],
  ["airport_closed", "Close an airport", "Station"],
  ["flight_delay", "Delay a flight", "Flight"],
  ["crew_out", "Crew member out", "Crew member"],
];

// Not type="time", which shows AM and PM in some locales.
export function timeInput(properties) {
  return h("input", {
    pattern: "([01]\\d|2[0-3]):?[0-5]\\d",
    placeholder: "HH:MM",
    title: "HH:MM",
    size: 5,
    ...properties,
  });
}

export function field(label, control) {
  return h("label", {}, h("span", {}, label), control);
}

// Shows a form until one of its actions succeeds. The first action is the one that Enter takes.
// One that returns false leaves the form open.
export function showForm(title, fields, actions) {
  const problem = h("p.problem", { role: "alert" });
  const buttons = actions.map(([label], index) =>
    h("button", { value: index, class: [!index && "primary"] }, label),
  );
  const cancel = button("Cancel", () => dialog.close());
  const form = h("form", {}, h("h2", {}, title), fields, problem, h("footer", {}, buttons, cancel));
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const values = Object.fromEntries(new FormData(form));
    for (const each of buttons) each.disabled = true;
    problem.textContent = "";
    form.setAttribute("aria-busy", true);
    try {
      if ((await actions[event.submitter.value][1](values)) !== false) dialog.close();
    } catch (error) {
      problem.textContent = error.message;
    }
    form.removeAttribute("aria-busy");
    for (const each of buttons) each.disabled = false;
    if (!form.contains(document.activeElement)) buttons[0].focus();
  });
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  return form;
}

export function askToken(board, why = "Decisions need a controller's token.") {
  if (document.querySelector("dialog [name=token]")) return;
  const hint =
    "The link that Tailswap printed in the terminal carries one; else ask whoever runs this board.";
  showForm(
    "Sign in",
    [
      h("p.quiet", {}, `${why} ${hint}`),
      field("Token", h("input", { name: "token", type: "password", required: true })),
    ],
    [["Sign in", ({ token }) => board.signIn(token.trim())]],
  );
}

export function askDisruption(board, { whatIf }) {
  const { view, clock, legs, state } = board.workspace;
  const { schedule } = view;
  const picked = state.open ? legs.get(state.selected) : undefined;
  const targets = {
    aircraft_out: [schedule.aircraft.map(({ tail }) => tail), picked?.tail],
    airport_closed: [
      schedule.flights.flatMap(({ origin, destination }) => [origin, destination]),
      picked?.origin,
    ],
    flight_delay: [
      [...legs.values()].filter((leg) => !leg.departed && !leg.added).map(({ id }) => id),
      picked?.id,
    ],
    crew_out: [schedule.crew.map(({ id }) => id)],
  };
  const kinds = TROUBLES.filter(([name]) => targets[name][0].length);
  const kind = h("select", { name: "kind", onchange: () => fit() }, options(kinds));
  const known = h("datalist", { id: "targets" });
  const target = h("input", {
    name: "target",
    list: "targets",
    required: true,
    autocomplete: "off",
    autofocus: true,
  });
  const named = field("", target);
  const from = field(`From (${clock.name})`, timeInput({ name: "from" }));
  const minutes = h("input", {
    name: "minutes",
    type: "number",
    min: 1,
    max: 10080,
    value: 180,
    required: true,
  });
  const lasting = field("", minutes);
  const fit = () => {
    const [names, suggested = ""] = targets[kind.value];
    const late = kind.value === "flight_delay";
    named.firstChild.textContent = TROUBLES.find(([name]) => name === kind.value)[2];
    lasting.firstChild.textContent = late ? "Minutes late" : "For minutes";
    [target.value, from.hidden, minutes.value] = [
      suggested,
      late,
      { flight_delay: 45, airport_closed: 90 }[kind.value] ?? 180,
    ];
    patch(known, options([...new Set(names)].sort().map((name) => [name])));
  };
  fit();
  const disruption = (values) => ({
    kind: values.kind,
    target: values.target,
    start:
      values.from && !from.hidden ? new Date(clock.nearest(values.from, schedule.now + 600) * 60000) : null,
    minutes: Number(values.minutes),
  });
  showForm(
    whatIf ? "What if…" : "Report a disruption",
    [
      h(
        "p.quiet",
        {},
        whatIf
          ? "Only you see the answer. The live plan stays as it is."
          : "This is taken as fact, and a new plan follows.",
      ),
      field("What", kind),
      named,
      known,
      from,
      lasting,
      h("p.quiet", {}, "Without a time it starts now."),
    ],
    whatIf
      ? [["Work it out", (values) => board.whatIf({ disruptions: [disruption(values)] })]]
      : [["Report", (values) => board.decide("disruptions", disruption(values), "Reported.")]],
  );
}

export function askPreferences(board) {
  const { preferences } = board.workspace.view;
  const leaning = (name, label) => {
    const offered = new Map([[preferences[name], "As set"], ...LEANINGS]);
    const pairs = [...offered].sort(([one], [other]) => one - other);
    const select = h(
      "select",
      { name },
      options(pairs.map(([factor, words]) => [factor, `${words} (× ${factor})`])),
    );
    select.value = preferences[name];
    return field(label, select);
  };
  const factors = (values) =>
    Object.fromEntries(Object.entries(values).map(([name, text]) => [name, Number(text)]));
  showForm(
    "Preferences",
    [
      h("p.quiet", {}, "How much each remedy counts when the next plans are made."),
      leaning("cancel", "Cancellations"),
      leaning("delay", "Delays"),
      leaning("swap", "Swaps"),
    ],
    [
      ["Apply", (values) => board.decide("preferences", factors(values), "Preferences set. Solving again.")],
      ["What if", (values) => board.whatIf({ preferences: factors(values) })],
    ],
  );
}

export function askRejection(board, plan) {
  showForm(
    "Reject this plan",
    [field("Why (optional)", h("input", { name: "note", maxlength: 200, autocomplete: "off" }))],
    [["Reject", ({ note }) => board.decide("reject", { plan, note }, "Rejected. The plan in force stays.")]],
  );
}

export function askExport(board) {
  const { plan } = board.workspace;
  const save = (suffix) => () => board.save(plan.key, suffix);
  showForm(
    "Export",
    [h("p.quiet", {}, `${plan.name}, as a report with this chart to send on, or as a table.`)],
    [
      ["HTML report", save("html")],
      ["Excel", save("xlsx")],
      ["CSV", save("csv")],
    ],
  );
}

export function askUndo(board, id, what) {
  showForm(
    "Undo",
    [h("p", {}, `${what}.`), h("p.quiet", {}, "What crews and stations were told is changed by a new plan.")],
    [["Undo", () => board.undo(id)]],
  );
}
