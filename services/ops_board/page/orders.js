// A controller's orders about one flight: lock it as it is, or overrule the plan.

import { button, h, patch } from "../assets/dom.js";
import { timeInput } from "./dialogs.js";
import { askMove, tailChoice } from "./move.js";

export function drawOrders(board) {
  const { slots, state, legs, clock, view } = board.workspace;
  const leg = state.open && legs.get(state.selected);
  if (!leg || leg.departed || leg.added) return patch(slots.flight);
  const { id, tail, departure } = leg;
  const value = (name) => slots.flight.querySelector(`[name=${name}]`);
  const at = (minute) => new Date(minute * 60000);
  // A lock on the tail or the time holds only if the flight flies, so each comes with the order to fly it.
  const order = (...locks) => {
    const given = { locks: locks.map((lock) => ({ flight: id, ...lock })) };
    board.attempt(() =>
      value("what-if").checked
        ? board.whatIf(given)
        : board.decide("locks", given, `${id} locked. Solving again.`),
    );
  };
  const fly = { kind: "never_cancel" };
  const onTail = (chosen) => ({ kind: "keep_tail", tail: chosen });
  const atTime = (minute) => ({ kind: "keep_time", time: at(minute) });
  const unlock = () =>
    board.attempt(() => board.decide("unlock", { flight: id }, `${id} unlocked. Solving again.`));
  const time = timeInput({
    name: "time",
    required: true,
    value: clock.bare(departure),
    "aria-label": `Departure, ${clock.name}`,
  });
  const retime = () =>
    value("time").reportValidity() && order(fly, atTime(clock.nearest(value("time").value, departure)));
  patch(
    slots.flight,
    h(
      "div",
      { "data-for": `${id} ${tail} ${departure} ${leg.cancelled}` },
      h(
        ".order",
        {},
        button("Move…", () => askMove(board, leg)),
        !leg.cancelled && button("Lock as shown", () => order(fly, onTail(tail), atTime(departure))),
        button("Must fly", () => order(fly)),
        button("Must cancel", () => order({ kind: "must_cancel" })),
        leg.locks.length > 0 && button("Unlock", unlock),
      ),
      h(
        ".order",
        {},
        h(
          ".choices",
          {},
          tailChoice(view.schedule, tail),
          button("Set tail", () => order(fly, onTail(value("tail").value))),
        ),
        h(".choices", {}, time, button("Set time", retime)),
        h("label.order", {}, h("input", { type: "checkbox", name: "what-if" }), "What-if only"),
      ),
    ),
  );
}
