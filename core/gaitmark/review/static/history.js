// @ts-check
// A visit's signed records, and the patient's earlier visits.

import { token } from "./api.js";
import { $, html } from "./dom.js";
import { state } from "./state.js";

/**
 * @typedef {object} EarlierVisit
 * @property {string} id
 * @property {string} label
 * @property {string} signed
 * @property {string} link
 * @property {boolean} is_compared
 * @property {boolean} is_sure
 * @property {string} made_with
 * @property {string} reworked_link
 * @property {boolean} is_reworked
 *
 * @typedef {{columns: {label: string, condition: string}[], rows: {label: string, unit: string, cells: string[][]}[]}} OverTime
 * @typedef {(what: string, values: Record<string, string>) => unknown} Step
 */

/** @param {string} page */
export const linkTo = (page) => ["/results", token, state.run, page].filter(Boolean).join("/");

/** @type {(page: string, text: string) => HTMLElement} */
const link = (page, text) => html("a", { href: linkTo(page), target: "_blank", rel: "noopener" }, text);

/** @type {(text: string, onclick: () => unknown) => HTMLElement} */
const button = (text, onclick) => html("button", { onclick }, text);

/** @type {(list: string, records: {text: string, link: string}[]) => void} */
export const drawRecords = (list, records) => $(list).replaceChildren(...records.map((each) => html("li", {}, link(each.link, each.text))));

/** @type {(visit: EarlierVisit, step: Step, rework: (id: string) => unknown) => HTMLElement | null} */
function otherMethod(visit, step, rework) {
  if (!visit.made_with || !visit.is_compared) return null;
  const again = visit.reworked_link ? () => step("compare", { visit: visit.id, again: "yes" }) : () => rework(visit.id);
  return html(
    "div",
    { class: "row tools" },
    html("span", { class: visit.is_reworked ? "soft" : "warning" }, `It was signed with ${visit.made_with}, and this visit has another version or profile.`),
    visit.is_reworked ? link(visit.reworked_link, "It is compared as worked out again") : button("Work it out again", again),
    visit.is_reworked && button("Use the signed numbers", () => step("compare", { visit: visit.id })),
  );
}

/** @type {(visit: EarlierVisit, step: Step) => HTMLElement} */
function entry(visit, step) {
  return html(
    "div",
    { class: "row tools earlier-visit" },
    html("b", {}, visit.label),
    visit.link ? link(visit.link, visit.signed) : html("span", { class: "soft" }, visit.signed),
    !visit.is_sure && !visit.is_compared && html("span", { class: "soft" }, "It may be another patient's."),
    visit.is_compared && html("span", { class: "good" }, "The record compares with this visit."),
    visit.is_compared ? button("Do not compare", () => step("compare", { visit: "none" })) : button("Compare with this", () => step("compare", { visit: visit.id })),
    visit.is_sure && button("Another patient", () => step("other_patient", { visit: visit.id })),
  );
}

/** @param {OverTime} overTime */
function table({ columns, rows }) {
  const heads = columns.map((each) => html("th", {}, [each.label, each.condition].filter(Boolean).join(", ")));
  const lines = rows.map((row) => html("tr", {}, html("td", {}, `${row.label}, ${row.unit}`), row.cells.map((cell) => html("td", {}, cell.join(" / ")))));
  return html("table", { id: "over-time" }, html("tr", {}, html("th", {}, "Over time (left / right)"), heads), lines);
}

/** @type {(history: {visits: EarlierVisit[], over_time: OverTime | null}, step: Step, rework: (id: string) => unknown) => void} */
export function drawHistory({ visits, over_time: overTime }, step, rework) {
  const parts = [html("h3", {}, "Earlier visits"), ...visits.flatMap((each) => [entry(each, step), otherMethod(each, step, rework)]), overTime && table(overTime)];
  $("#history").hidden = !visits.length;
  $("#history").replaceChildren(...parts.filter(Boolean));
}
