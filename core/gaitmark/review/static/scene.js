// The markers at the cursor, from the side and from above. Both views follow the walker.

import { $, SIDES } from "./dom.js";
import { state, timeOf } from "./state.js";

const COLOURS = { left: "#c4161c", right: "#0b5cad", pelvis: "#59626d", floor: "#b9c0c8", grid: "#eceff2" };
const OUTLINE = ["heel", "fifth_metatarsal", "hallux", "toe", "first_metatarsal"];
const PROFILE = ["heel", "toe", "hallux", "ankle"];
const PELVIS = ["left_asis", "right_asis", "right_psis", "sacrum", "left_psis", "pelvis"];
const NEAR_M = 2.5;

const isSeen = (point) => Boolean(point) && point[0] !== null;
const mean = (points) => points[0].map((_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
const marker = (role, index) => state.signals.markers[role]?.[index];

// The mean of something over the half second to each side, so that the view glides.
function smoothed(valuesAt, index) {
  const reach = Math.round(state.signals.rate_hz / 2);
  for (let width = reach; width < 4 * state.signals.frames + reach; width *= 4) {
    const values = [];
    for (let at = index - width; at <= index + width; at += Math.ceil(width / reach)) values.push(...valuesAt(at).filter(isSeen));
    if (values.length) return mean(values);
  }
  return null;
}

function pen(canvas, title) {
  const ratio = window.devicePixelRatio;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.font = "12px system-ui, sans-serif";
  context.lineJoin = context.lineCap = "round";
  const text = (words, [x, y], colour = COLOURS.pelvis) => Object.assign(context, { fillStyle: colour }).fillText(words, x, y);
  function shape(points, colour, { fill = 0, width: lineWidth = 1.5, dots = false } = {}) {
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth }).beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
    context.closePath();
    context.stroke();
    context.globalAlpha = fill;
    context.fill();
    context.globalAlpha = 1;
    for (const [x, y] of dots ? points : []) {
      context.beginPath();
      context.arc(x, y, 3, 0, 7);
      context.fill();
    }
  }
  return { width, height, text, shape, finish: () => text(title, [8, 16]) };
}

function drawBody({ shape }, project, parts, index) {
  const time = timeOf(state.cursor);
  const points = (roles) => roles.map((role) => marker(role, index)).filter(isSeen);
  const pelvis = points(PELVIS);
  shape(pelvis.map(project), COLOURS.pelvis, { fill: 0.08, dots: true, width: 1 });
  for (const side of SIDES) {
    const stands = state.findings.stances.some(([own, start, end]) => own === side && start <= time && time < end);
    const [ankle] = points([`${side}_ankle`, `${side}_heel`]);
    if (ankle && pelvis.length && parts === PROFILE) shape([mean(pelvis), ankle].map(project), `${COLOURS[side]}30`, { width: 3 });
    shape(points(parts.map((part) => `${side}_${part}`)).map(project), COLOURS[side], { fill: stands ? 0.45 : 0, dots: true, width: stands ? 3 : 1.5 });
  }
}

function plateColour(plate) {
  const time = timeOf(state.cursor);
  const contact = state.findings.contacts.find((each) => each.plate === plate.number && each.start_s <= time && time < each.end_s);
  return contact ? [COLOURS[contact.side] ?? COLOURS.pelvis, 0.14] : [COLOURS.floor, 0.12];
}

function drawSide(centre, ahead, plates, index) {
  const view = pen($("#side"), "From the side. A filled foot is in stance.");
  const pelvis = smoothed((at) => PELVIS.map((role) => marker(role, at)), index);
  const feet = smoothed((at) => SIDES.map((side) => marker(`${side}_toe`, at)), index);
  const floor = Math.abs(feet[2] - state.signals.floor_m) < 0.25 ? state.signals.floor_m : feet[2] - 0.07;
  // The feet matter most, so in a small window the pelvis is left above the top.
  const top = view.height > 260 && pelvis ? pelvis[2] - floor + 0.1 : 0.5;
  const along = ([x, y]) => (x - centre[0]) * ahead[0] + (y - centre[1]) * ahead[1];
  // A long step or a stair widens the view, so that no foot is cut off.
  const parts = SIDES.flatMap((side) => PROFILE.map((part) => marker(`${side}_${part}`, index))).filter(isSeen);
  const reach = Math.max(0.675, ...parts.map((each) => Math.abs(along(each)) + 0.04));
  const [low, high] = [Math.min(floor, ...parts.map((each) => each[2])), Math.max(floor + top, ...parts.map((each) => each[2] + 0.04))];
  const scale = Math.min((view.height - 40) / (high - low), view.width / 2 / reach);
  const project = (point) => [view.width / 2 + scale * along(point), view.height - 26 - scale * (point[2] - low)];
  const ground = project([0, 0, floor])[1];
  view.shape([[0, ground], [view.width, ground]], COLOURS.floor, { width: 1 });
  for (const plate of plates) {
    const [colour, fill] = plateColour(plate);
    const xs = plate.corners.map((corner) => project(corner)[0]);
    const [left, right, y] = [Math.min(...xs), Math.max(...xs), project(mean(plate.corners))[1]];
    view.shape([[left, y], [right, y], [right, y + 6], [left, y + 6]], colour, { fill: 2 * fill, width: 1 });
    view.text(plate.number, [(left + right) / 2 + 9 * (plate.number % 3) - 12, y + 19]);
  }
  drawBody(view, project, PROFILE, index);
  view.finish();
}

function drawAbove(centre, plates, index) {
  const view = pen($("#above"), "From above. The grid is 0.5 m.");
  const scale = Math.min(view.height / 1.0, view.width / 1.9);
  // Turned by whole right angles, so that the walk begins from left to right and the grid stays square.
  const start = state.signals.forward.find(isSeen) ?? [1, 0];
  const ahead = Math.abs(start[0]) > Math.abs(start[1]) ? [Math.sign(start[0]), 0] : [0, Math.sign(start[1])];
  const project = ([x, y]) => {
    const [dx, dy] = [x - centre[0], y - centre[1]];
    return [view.width / 2 + scale * (dx * ahead[0] + dy * ahead[1]), view.height / 2 + scale * (dx * ahead[1] - dy * ahead[0])];
  };
  const [x, y] = centre.map((value) => Math.round(2 * value) / 2);
  for (let step = -NEAR_M; step <= NEAR_M; step += 0.5) {
    view.shape([[x + step, y - NEAR_M], [x + step, y + NEAR_M]].map(project), COLOURS.grid, { width: 1 });
    view.shape([[x - NEAR_M, y + step], [x + NEAR_M, y + step]].map(project), COLOURS.grid, { width: 1 });
  }
  for (const plate of plates) {
    const [colour, fill] = plateColour(plate);
    view.shape(plate.corners.map(project), colour, { fill, width: 1 });
    view.text(plate.number, project(mean(plate.corners)));
  }
  drawBody(view, project, OUTLINE, index);
  view.finish();
}

export function drawScenes() {
  const index = state.cursor - state.signals.first_frame;
  const centre = smoothed((at) => SIDES.flatMap((side) => [marker(`${side}_heel`, at), marker(`${side}_toe`, at)]), index);
  if (!centre) return clearScenes();
  const heading = smoothed((at) => [state.signals.forward[at]], index) ?? [1, 0];
  const size = Math.hypot(...heading) || 1;
  const plates = state.signals.plates.filter((plate) => Math.hypot(...mean(plate.corners).slice(0, 2).map((value, axis) => value - centre[axis])) < NEAR_M);
  drawSide(centre, heading.map((value) => value / size), plates, index);
  drawAbove(centre, plates, index);
}

export function clearScenes() {
  for (const canvas of [$("#side"), $("#above")]) pen(canvas, "");
}
