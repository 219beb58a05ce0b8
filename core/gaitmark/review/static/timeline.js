// The timeline: stance bars with their events, then heights, speeds and forces, over frames and seconds.

import { $, NAMES, SIDES, capital, clamp, svg } from "./dom.js";
import { frameOf, isSame, state, timeOf } from "./state.js";

const LEFT = 84;
const BAR_Y = { left: 38, right: 68 };
const SHAPES = {
  plate: "M-5.5-5.5h11v11h-11z",
  stored: "M0-7.5l7.5 7.5l-7.5 7.5l-7.5-7.5z",
  manual: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z",
  initial_contact: "M-7-5h14l-7 12z",
  foot_off: "M-7 5h14l-7-12z",
};

const board = $("#timeline");
const right = () => board.clientWidth - 18;
const xOf = (time) => LEFT + ((time - state.view[0]) / (state.view[1] - state.view[0])) * (right() - LEFT);
const timeAt = (pointer) => state.view[0] + ((pointer.clientX - board.getBoundingClientRect().left - LEFT) / (right() - LEFT)) * (state.view[1] - state.view[0]);
const isShown = (time) => state.view[0] <= time && time <= state.view[1];
const highest = (values, least) => values.reduce((most, value) => Math.max(most, value), least);

function ticks(low, high, most, least = 0) {
  const rough = Math.max((high - low) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => Number(((first + at) * step).toFixed(6)));
}

function line(values, start, rate, yOf, span = state.view) {
  const [first, last] = [Math.max(span[0], state.view[0]), Math.min(span[1], state.view[1])].map((time) => Math.round((time - start) * rate));
  const every = Math.max(1, Math.floor(((state.view[1] - state.view[0]) * rate) / 1500));
  let [path, move] = ["", "M"];
  for (let at = Math.max(0, first); at <= Math.min(last, values.length - 1); at += every) {
    if (values[at] !== null) path += `${move}${xOf(start + at / rate).toFixed(1)} ${yOf(values[at]).toFixed(1)}`;
    move = values[at] === null ? "M" : "L";
  }
  return path;
}

function lane(title, unit, top, bottom, most, tickScale = 1) {
  const yOf = (value) => bottom - clamp(value / most, 0, 1) * (bottom - top - 6);
  const marks = ticks(0, most * tickScale, Math.max(1.5, (bottom - top) / 30)).filter(Boolean).flatMap((value) => [
    svg("path", { class: "grid", d: `M${LEFT} ${yOf(value / tickScale)}H${right()}` }),
    svg("text", { x: LEFT - 3, y: yOf(value / tickScale) + 4, "text-anchor": "end" }, value),
  ]);
  const middle = (top + bottom) / 2;
  marks.push(svg("path", { class: "rule", d: `M4 ${bottom}H${right()}` }), svg("text", { x: 4, y: middle, class: "label" }, title), svg("text", { x: 4, y: middle + 14 }, unit));
  return { yOf, marks };
}

function footLane(what, title, unit, top, bottom, tickScale) {
  const { curves, first_frame: first, rate_hz: rate } = state.signals;
  const own = Object.entries(curves).flatMap(([side, byName]) => ["heel", "toe"].map((part) => [side, part, byName[`${part}_${what}`]]));
  const { yOf, marks } = lane(title, unit, top, bottom, highest(own.map(([, , values]) => highest(values, 0)), 0.05), tickScale);
  const faint = (side) => (state.choice && state.choice.side !== side ? "faint" : "");
  return [...marks, ...own.map(([side, part, values]) => svg("path", { class: `line ${side} ${part} ${faint(side)}`, d: line(values, timeOf(first), rate, yOf) }))];
}

function forceLane(top, bottom) {
  const { forces } = state.signals;
  const { yOf, marks } = lane("Force", "N", top, bottom, highest(forces.map((force) => highest(force.newtons, 0)), 100));
  const contacts = state.findings.contacts.filter((each) => !each.neighbour && each.start_s < state.view[1] && each.end_s > state.view[0]);
  for (const contact of contacts) {
    const force = forces.find((each) => each.plate === contact.plate);
    const [style, middle] = [contact.used.length ? contact.side : "unused", (contact.start_s + contact.end_s) / 2];
    if (force) marks.push(svg("path", { class: `line ${style}`, d: line(force.newtons, force.start_s, force.rate_hz, yOf, [contact.start_s - 0.06, contact.end_s + 0.06]) }));
    if (isShown(middle) && contacts.length < 25) marks.push(svg("text", { class: `label ${style}`, x: xOf(middle) - 3, y: bottom - 4 }, contact.plate));
  }
  return marks;
}

function bars(spans, kind, height) {
  return spans.filter(([, start, end]) => start < state.view[1] && end > state.view[0]).map(([side, start, end]) => {
    const [from, to] = [start, end].map((time) => xOf(clamp(time, ...state.view)));
    return svg("rect", { class: `${kind} ${side}`, x: from, width: to - from, y: BAR_Y[side] - height / 2, height }, kind === "gap" && svg("title", {}, "A gap in the markers"));
  });
}

// The chosen stride, and the parts outside the time to which the trial is limited.
function spans(bottom) {
  const { strides, range } = state.findings;
  const stride = strides.find((each) => isSame(each, state.choice));
  const all = [stride && [`span ${stride.side}`, stride.time_s, stride.end_s], range && ["outside", -Infinity, range[0]], range && ["outside", range[1], Infinity]];
  return all.filter(Boolean).map(([style, ...times]) => {
    const [from, to] = times.map((time) => xOf(clamp(time, ...state.view)));
    return svg("rect", { class: style, x: from, width: to - from, y: 18, height: bottom - 18 });
  });
}

function eventMarks(bottom) {
  const doubted = (event) => event.doubt || state.findings.doubts.some((each) => each.event === "stride" && isSame({ ...each, event: event.event }, event));
  return state.findings.events.flatMap((event, at) => {
    if (!isShown(event.time_s)) return [];
    const [x, y, style] = [xOf(event.time_s), BAR_Y[event.side], `${event.side} ${isSame(event, state.choice) ? "chosen" : ""}`];
    const words = `${capital(event.side)} ${NAMES[event.event]}, frame ${event.frame}, ${event.source}${event.doubt && `: ${event.doubt}`}`;
    const mark = svg(
      "g",
      { class: `event ${style}`, transform: `translate(${x} ${y})`, "data-at": at, "data-frame": event.frame },
      svg("title", {}, words),
      doubted(event) && svg("circle", { class: "ring", r: 11 }),
      svg("rect", { class: "reach", x: -10, y: -13, width: 20, height: 26, rx: 4 }),
      svg("path", { class: "shape", d: SHAPES[event.source] ?? SHAPES[event.event] }),
    );
    return [svg("path", { class: `guide ${style}`, d: `M${x} ${y}V${bottom}` }), mark];
  });
}

export function drawTimeline() {
  const [top, bottom] = [84, board.clientHeight - 20];
  const lanes = state.signals.forces.length ? 3 : 2;
  const edge = (at) => top + ((bottom - top) * at) / lanes;
  const room = (right() - LEFT) / 75;
  board.replaceChildren(
    ...spans(bottom),
    svg("text", { x: 4, y: 14 }, "frame"),
    ...ticks(frameOf(state.view[0]) + 0.5, frameOf(state.view[1]) - 0.5, room, 1).flatMap((frame) => [
      svg("path", { class: "grid", d: `M${xOf(timeOf(frame))} 18V${bottom}` }),
      svg("text", { x: xOf(timeOf(frame)), y: 14, "text-anchor": "middle" }, frame),
    ]),
    svg("text", { x: 4, y: bottom + 15 }, "seconds"),
    ...ticks(...state.view, room).flatMap((time) => [
      svg("path", { class: "rule", d: `M${xOf(time)} ${bottom}v4` }),
      svg("text", { x: xOf(time), y: bottom + 15, "text-anchor": "middle" }, time),
    ]),
    ...SIDES.map((side) => svg("text", { class: `label ${side}`, x: 4, y: BAR_Y[side] + 4 }, capital(side))),
    ...bars(state.findings.stances, "stance", 14),
    ...bars(state.signals.gaps, "gap", 26),
    ...footLane("height", "Height", "cm", edge(0), edge(1), 100),
    ...footLane("speed", "Speed", "m/s", edge(1), edge(2), 1),
    ...(lanes === 3 ? forceLane(edge(2), edge(3)) : []),
    ...eventMarks(bottom),
    svg("path", { class: "cursor", d: `M0 18V${bottom}` }),
  );
  drawCursor();
}

export function drawCursor() {
  board.querySelector(".cursor")?.setAttribute("transform", `translate(${xOf(timeOf(state.cursor))} 0)`);
}

// `acts` has: seek(frame), choose(event), move(event, time), zoom(factor, time) and scroll(share).
export function listenToTimeline(acts) {
  let drag = null;
  board.addEventListener("pointerdown", (down) => {
    if (!state.findings || down.button) return;
    const event = state.findings.events[down.target.closest(".event")?.dataset.at];
    drag = { event, from: down.clientX, moved: false, offset: event ? event.time_s - timeAt(down) : 0 };
    board.setPointerCapture(down.pointerId);
    document.activeElement.blur();
    if (event) acts.choose(event);
    else acts.seek(frameOf(clamp(timeAt(down), ...state.view)));
  });
  board.addEventListener("pointermove", (move) => {
    if (!drag || !(drag.moved ||= Math.abs(move.clientX - drag.from) > 3)) return;
    acts.seek(frameOf(clamp(timeAt(move) + drag.offset, ...state.view)));
    if (drag.event) board.querySelector(".event.chosen")?.setAttribute("transform", `translate(${xOf(timeOf(state.cursor))} ${BAR_Y[drag.event.side]})`);
  });
  board.addEventListener("pointerup", () => {
    if (drag?.event && drag.moved && state.cursor !== drag.event.frame) acts.move(drag.event, timeOf(state.cursor));
    else if (drag?.event) drawTimeline();
    drag = null;
  });
  board.addEventListener("pointercancel", () => (drag = null));
  board.addEventListener("wheel", (wheel) => {
    wheel.preventDefault();
    if (!state.findings) return;
    if (wheel.shiftKey || wheel.deltaX) acts.scroll(0.15 * Math.sign(wheel.deltaX || wheel.deltaY));
    else acts.zoom(wheel.deltaY > 0 ? 1.25 : 0.8, timeAt(wheel));
  }, { passive: false });
}
