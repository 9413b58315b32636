// Ending or correcting a grounding, a closure, a reduced rate or an absence.

import { button, h } from "../assets/dom.js";
import { field, showForm } from "./dialogs.js";

const moment = (minute) => new Date(minute * 60000);
const which = ({ kind, target, start }) => ({ kind, target, start: moment(start) });

export function outageButtons(board, outage) {
  const begun = outage.start <= board.workspace.view.schedule.now;
  const text = board.workspace.tell(outage.text);
  const [verb, done] = begun ? ["End now", "Ended."] : ["Withdraw", "Withdrawn."];
  const end = () =>
    showForm(
      verb,
      [h("p", {}, `${text}. A new plan follows.`)],
      [[verb, () => board.decide("end-outage", which(outage), done)]],
    );
  const named = (label) => ({ class: ["link"], "aria-label": `${label}: ${text}`, "data-key": label + text });
  return h(
    "span.amend",
    {},
    button(verb, end, named(verb)),
    button("Edit…", () => askCorrection(board, outage), named("Edit")),
  );
}

function askCorrection(board, outage) {
  const { clock, tell } = board.workspace;
  const timed = (name, minute, more) =>
    h("input", {
      name,
      value: minute === null ? "" : clock.full(minute),
      pattern: "(\\d{4}-\\d\\d-\\d\\d )?([01]\\d|2[0-3]):?[0-5]\\d",
      title: "HH:MM, or YYYY-MM-DD HH:MM",
      autocomplete: "off",
      ...more,
    });
  const rates = outage.kind === "airport_rate" ? ["departures", "arrivals"] : [];
  const rate = (what) =>
    field(
      `${what[0].toUpperCase()}${what.slice(1)} ${outage.period === 60 ? "an hour" : `in ${outage.period} min`}`,
      h("input", { name: what, type: "number", min: 0, value: outage[what] }),
    );
  const save = (values) => {
    const start = clock.read(values.start, outage.start);
    const correction = {
      ...which(outage),
      new_start: start === outage.start ? null : moment(start),
      new_end: values.end ? moment(clock.read(values.end, outage.end ?? start + 720)) : null,
      open_ended: !values.end,
    };
    for (const what of rates) if (values[what]) correction[`${what}_per_hour`] = Number(values[what]);
    if (values.stands) correction.stands = Number(values.stands);
    return board.decide("correct-outage", correction, "Corrected.");
  };
  showForm(
    "Edit",
    [
      h("p.quiet", {}, `${tell(outage.text)}.`),
      field(`From (${clock.name})`, timed("start", outage.start, { required: true })),
      field("Until", timed("end", outage.end, { placeholder: "further notice", autofocus: true })),
      rates.map(rate),
      outage.kind === "ground_limit" &&
        field("Aircraft on the ground", h("input", { name: "stands", type: "number", min: 0, value: outage.stands })),
    ],
    [["Save", save]],
  );
}
