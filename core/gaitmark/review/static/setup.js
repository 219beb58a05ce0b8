// @ts-check
// The lab's set-up: its profile and norms, the Nexus buttons, and calibrating.

import { ask, inTurn, runToItsEnd } from "./api.js";
import { browse } from "./browse.js";
import { $, html, say, svg } from "./dom.js";
import { forgetText, keepInTab, showField } from "./fields.js";
import { showInUse, showScreen } from "./standing.js";
import { state } from "./state.js";

/**
 * @typedef {{title: string, edges_ms: number[], before: number[], after: number[], mean_ms: number[]}} Errors
 * @typedef {{headline: string, sentences: string[], is_good: boolean, offer: string, plot: Errors[]}} Conclusion
 */

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [330, 12, 318, 44, 140];
const TICKS_MS = [-60, -40, -20, 0, 20, 40, 60];

/** @param {Errors} errors */
function histogram({ title, edges_ms: edges, before, after, mean_ms: [meanBefore, meanAfter] }) {
  /** @param {number} ms */
  const x = (ms) => LEFT + ((RIGHT - LEFT) * (ms - edges[0])) / (edges[edges.length - 1] - edges[0]);
  /** @param {number} count */
  const y = (count) => BOTTOM - ((BOTTOM - TOP) * count) / Math.max(...before, ...after);
  /** @param {number[]} counts */
  const outline = (counts) => `M${LEFT} ${BOTTOM}${counts.map((count, at) => `V${y(count)}H${x(edges[at + 1])}`).join("")}V${BOTTOM}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} 176`, role: "img", "aria-label": `${title}: a mean error of ${meanBefore} ms before, and ${meanAfter} ms after` },
    svg("text", { x: LEFT, y: 14, class: "label" }, title),
    svg("text", { x: LEFT, y: 32 }, `Grey is now: ${meanBefore} ms. Blue is calibrated: ${meanAfter} ms.`),
    svg("path", { class: "before", d: outline(before) }),
    svg("path", { class: "after", d: outline(after) }),
    svg("path", { class: "rule", d: `M${x(0)} ${TOP}V${BOTTOM}M${LEFT} ${BOTTOM}H${RIGHT}` }),
    TICKS_MS.map((ms) => svg("text", { x: x(ms), y: BOTTOM + 14, "text-anchor": "middle" }, String(ms))),
    svg("text", { x: WIDTH / 2, y: BOTTOM + 31, "text-anchor": "middle" }, "ms after the plate's event"),
  );
}

/** @param {Conclusion | null} found */
function drawConclusion(found) {
  $("#conclusion").hidden = !found;
  if (!found) return;
  $("#conclusion").replaceChildren(
    html("h3", { class: found.is_good ? "" : "warning" }, found.headline),
    html("div", { id: "error-plot" }, found.plot.map(histogram)),
    html("ul", {}, found.sentences.map((text) => html("li", {}, text))),
    found.offer && html("button", { id: "use-result", class: "primary", onclick: () => step("use") }, found.offer),
  );
}

/** @param {any} view */
function draw(view) {
  state.lab = view.lab;
  showInUse();
  Object.assign($("#lab-now"), {
    textContent: view.lab.problem || `The page and the Nexus buttons use the profile '${view.lab.profile}' and the norms '${view.lab.norms}'.`,
    className: view.lab.problem ? "warning" : "good",
  });
  showField($("#lab-profile"), view.choice.profile);
  showField($("#lab-norms"), view.choice.norms);
  $("#take-back").disabled = !view.can_take_back;
  showField($("#lab-pipelines"), view.pipelines);
  Object.assign($("#of-signed"), { hidden: !view.signed_visits, textContent: `Calibrate on the ${view.signed_visits} signed here` });
  drawConclusion(view.conclusion);
}

/** @type {(what: string, values?: Record<string, string>) => unknown} */
const step = (what, values = {}) =>
  inTurn(async () => {
    const view = await ask("lab-step", { do: what, values });
    if (!view) return;
    say(view.said.join("\n"));
    if (what !== "install") for (const field of ["#lab-profile", "#lab-norms"]) forgetText($(field));
    draw(view);
    if (what === "use") $("#take-back").focus();
  });

/** @param {Record<string, unknown>} body */
async function job(body) {
  $("#lab-jobs").disabled = $("#conclusion").hidden = true;
  await runToItsEnd("lab-job", body);
  $("#lab-jobs").disabled = false;
  const view = await ask("lab");
  if (view) draw(view);
  $("#conclusion").focus();
}

export async function openSetup() {
  const view = await ask("lab");
  if (!view) return;
  showScreen("setup");
  draw(view);
  $("#lab-archive").focus();
}

export const calibrateOnSigned = () => job({ do: "calibrate", of_signed_visits: true });

export function listenToSetup() {
  /** @type {(form: string, act: () => unknown) => void} */
  const onSubmit = (form, act) =>
    $(form).addEventListener("submit", (/** @type {Event} */ submit) => {
      submit.preventDefault();
      act();
    });
  for (const field of $("#setup").querySelectorAll("input")) keepInTab(`#${field.id}`);
  onSubmit("#lab-choice", () => step("choose", { profile: $("#lab-profile").value, norms: $("#lab-norms").value }));
  onSubmit("#lab-install", () => step("install", { folder: $("#lab-pipelines").value }));
  onSubmit("#lab-calibrate", () => job({ do: "calibrate", path: $("#lab-archive").value }));
  onSubmit("#lab-make-norms", () => job({ do: "norms", path: $("#lab-controls").value, condition: $("#lab-condition").value }));
  $("#check-drift").onclick = () => job({ do: "check", path: $("#lab-archive").value });
  $("#of-signed").onclick = calibrateOnSigned;
  $("#take-back").onclick = () => step("take_back");
  for (const button of $("#setup").querySelectorAll("[data-browse]")) {
    const field = button.previousElementSibling;
    button.onclick = async () => {
      field.value = (await browse(button.dataset.browse, field.value.replace(/[^\\/]+\.\w{3,4}$/, ""))) ?? field.value;
      field.dispatchEvent(new Event("input"));
    };
  }
}
