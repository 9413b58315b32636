// Dragging a flight along its row or onto another tail's. Dropping it only asks: nothing is sent.

import { h } from "../assets/dom.js";
import { askMove } from "./move.js";

const START_PIXELS = 5;
// A hand that moves to another row also drifts sideways, and does not mean another time by that.
const DRIFT_PIXELS = 10;
const STEP_MINUTES = 5;
const EDGE_PIXELS = 30;
const SCROLL_PIXELS = 8;

// Takes over a press on a bar if its flight can be moved. A press that goes nowhere opens the flight.
export function grab(board, press, id) {
  const { workspace } = board;
  const { gantt } = workspace;
  const leg = workspace.legs.get(id);
  const tailRow = gantt.rowUnder(press.clientY)?.isTail;
  if (!tailRow || leg.departed || leg.added || press.pointerType === "touch") return false;
  const { element } = gantt;
  const [shadow, listening] = [h(".bar.dragged"), new AbortController()];
  const from = gantt.minuteUnder(press.clientX);
  let [pointer, target] = [press, null];

  const aim = () => {
    const row = gantt.rowUnder(pointer.clientY);
    const minutes = gantt.minuteUnder(pointer.clientX) - from;
    const wanted = Math.round((leg.departure + minutes) / STEP_MINUTES) * STEP_MINUTES;
    const retimed = Math.abs(minutes * gantt.scale * gantt.rem) > DRIFT_PIXELS;
    const departure = retimed ? wanted : leg.departure;
    shadow.hidden = !row?.isTail;
    target = { tail: row?.isTail ? row.id : null, departure };
    if (shadow.hidden) return;
    shadow.textContent = `${row.id} ${workspace.clock.bare(departure)}`;
    gantt.overlay(shadow, row, departure, departure + leg.arrival - leg.departure);
  };
  const scrollAtEdges = () => {
    if (listening.signal.aborted) return;
    const { top, bottom } = element.getBoundingClientRect();
    const way = (pointer.clientY > bottom - EDGE_PIXELS) - (pointer.clientY < top + EDGE_PIXELS);
    element.scrollTop += way * SCROLL_PIXELS;
    aim();
    requestAnimationFrame(scrollAtEdges);
  };
  const end = () => {
    listening.abort();
    shadow.remove();
  };
  const on = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  on("pointermove", (event) => {
    pointer = event;
    if (target) aim();
    else if (Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > START_PIXELS)
      scrollAtEdges();
  });
  on("pointerup", () => {
    end();
    if (!target) workspace.set({ selected: id, open: true });
    else if (target.tail && (target.tail !== leg.tail || target.departure !== leg.departure))
      askMove(board, leg, target);
  });
  on("pointercancel", end);
  on("keydown", (event) => event.key === "Escape" && end());
  return true;
}
