// @ts-check
// Picking the heel and toe markers of a recording whose labels gaitmark does not know.

import { ask, runToItsEnd } from "./api.js";
import { $, html, svg } from "./dom.js";

const [WIDTH, HEIGHT, MARGIN] = [300, 330, 22];

/** @typedef {{labels: string[], poses: (number | null)[][][]}} Points */

/** @returns {HTMLInputElement[]} */
const fields = () => [...$("#picker").querySelectorAll("[data-role]")];

/** @type {(points: Points, axes: number[], title: string, pick: (label: string) => void) => SVGElement} */
function drawing({ labels, poses }, axes, title, pick) {
  const pose = poses[$("#pose").valueAsNumber];
  const seen = labels.map((label, at) => ({ label, place: axes.map((axis) => pose[at][axis] ?? NaN) })).filter(({ place }) => !place.some(isNaN));
  const [xs, ys] = [0, 1].map((axis) => seen.map(({ place }) => place[axis]));
  const [middleX, middleY] = [xs, ys].map((each) => (Math.min(...each) + Math.max(...each)) / 2);
  const scale = Math.min((WIDTH - 2 * MARGIN) / (Math.max(...xs) - Math.min(...xs)), (HEIGHT - 2 * MARGIN) / (Math.max(...ys) - Math.min(...ys)), 1e6);
  const dots = seen.flatMap(({ label, place: [x, y] }) => {
    const at = { cx: WIDTH / 2 + scale * (x - middleX), cy: HEIGHT / 2 - scale * (y - middleY) };
    const role = fields().find((each) => each.value === label)?.dataset.role?.split("_");
    const dot = svg("circle", { ...at, r: 5, class: role?.[0] ?? "soft", "data-label": label, onclick: () => pick(label) }, svg("title", {}, label));
    return [dot, role && svg("text", { x: at.cx + 7, y: at.cy - 5, class: role[0] }, role[1])];
  });
  return svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title }, svg("text", { x: 6, y: 14, class: "soft" }, title), dots);
}

/** @type {(trial: {file: string, walker: number}, then: () => unknown) => Promise<void>} */
export async function pickMarkers({ file, walker }, then) {
  /** @type {Points | null} */
  const found = await ask("points", { file, walker });
  if (!found) return;
  const points = found;
  let [current] = fields();
  /** @param {string} label */
  function pick(label) {
    current.value = label;
    (fields()[fields().indexOf(current) + 1] ?? $("#use-markers")).focus();
    draw();
  }
  const draw = () => $("#picker-views").replaceChildren(drawing(points, [0, 2], "From the side", pick), drawing(points, [0, 1], "From above or below", pick));
  $("#point-labels").replaceChildren(...points.labels.map((label) => html("option", { value: label })));
  Object.assign($("#pose"), { max: points.poses.length - 1, value: Math.floor(points.poses.length / 2), oninput: draw });
  for (const field of fields()) Object.assign(field, { value: "", oninput: draw, onfocus: () => (current = field) });
  $("#picker-cancel").onclick = () => $("#picker").close();
  $("#picker form").onsubmit = async (/** @type {Event} */ submit) => {
    submit.preventDefault();
    const markers = Object.fromEntries(fields().filter((each) => each.value.trim()).map((each) => [each.dataset.role, each.value.trim()]));
    $("#picker").close();
    if (await runToItsEnd("markers", { file, walker, markers })) return then();
    $("#picker-problem").textContent = $("#message span").textContent;
    $("#picker").showModal();
  };
  $("#picker-problem").textContent = "";
  draw();
  $("#picker").showModal();
}
