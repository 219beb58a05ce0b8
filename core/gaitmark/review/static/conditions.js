// A visit's conditions with their trials, and moving, renaming and joining them.

import { inTurn } from "./api.js";
import { $, html, keepingFocus } from "./dom.js";
import { forgetText, keepText, showField } from "./fields.js";
import { onChoice } from "./menus.js";
import { keyOf, state } from "./state.js";

const nameOf = (condition) => condition || "no condition";
const ids = (trials) => trials.map(({ file, walker }) => ({ file, walker }));
const owners = () => state.visit?.recordings ?? [];
const walking = () => state.visit.conditions.filter((each) => each.name !== null);
const chosen = () => state.visit.conditions.flatMap((each) => each.trials).filter((trial) => state.ticked.has(keyOf(trial)));

function tick(trials, on) {
  for (const trial of trials) state.ticked[on ? "add" : "delete"](keyOf(trial));
  drawTicks();
}

export function drawTicks() {
  const count = chosen().length;
  for (const box of document.querySelectorAll("#conditions [data-trial]")) box.checked = state.ticked.has(box.dataset.trial);
  for (const row of document.querySelectorAll("#conditions .condition")) row.firstChild.checked = !row.querySelector("[data-trial]:not(:checked)");
  $("#ticked").hidden = !count;
  $("#tick-hint").hidden = Boolean(count);
  $("#ticked b").textContent = `${count} trial${count > 1 ? "s" : ""}:`;
}

function chip(trial, open) {
  const aside = { trial_left_out: "left out", duplicate_trial: "copy" }[trial.set_aside];
  const note = aside ?? (trial.status === "failed" ? "not read" : trial.strides ? `(${trial.strides})` : "");
  const box = html("input", { type: "checkbox", "data-trial": keyOf(trial), "aria-label": `Choose ${trial.name}`, onchange: () => tick([trial], box.checked) });
  const title = trial.strides ? `Open this trial. ${trial.strides} of its strides are counted.` : "Open this trial.";
  return html("span", { class: `chip ${aside ? "aside" : ""}` }, box, html("button", { title, onclick: () => open(trial) }, trial.name), html("small", { class: "soft" }, note));
}

function row(condition, stepNow, open) {
  const step = (...what) => inTurn(() => stepNow(...what));
  const move = (name) => stepNow("move", { condition: name }, ids(condition.trials));
  const all = html("input", { type: "checkbox", "aria-label": "Choose all of these trials", onchange: () => tick(condition.trials, all.checked) });
  const chips = html("div", { class: "chips" }, condition.trials.map((trial) => chip(trial, open)));
  if (condition.name === null) return html("div", { class: "condition" }, all, html("span", { class: "soft" }, "Without walking"), html("span"), chips);
  const name = html("input", { placeholder: "no condition", "aria-label": "The condition's name", title: "Type to rename this condition" });
  keepText(name, { name: `condition ${condition.name}`, owners, save: move }, condition.name);
  const others = walking().filter((each) => each !== condition);
  const join = html("select", { "aria-label": "Join with another condition" }, html("option", {}, "Join with…"), others.map((each) => html("option", {}, nameOf(each.name))));
  onChoice(join, (_, at) => inTurn(() => move(others[at].name)));
  const confirm = condition.guessed && html("button", { class: "asks", onclick: () => step("confirm", { condition: condition.name }) }, "Confirm");
  const title = "The record compares the other conditions with the baseline.";
  const choose = html("button", { class: "baseline", title, onclick: () => step("baseline", { condition: condition.name }) }, "Make baseline");
  const baseline = condition.is_baseline ? html("b", { class: "baseline", title }, "Baseline") : condition.strides > 0 && choose;
  return html("div", { class: "condition" }, all, name, html("span", { class: "row" }, others.length > 0 && [join, baseline], confirm), chips);
}

export function drawConditions(step, open) {
  keepingFocus($("#conditions"), () => $("#conditions").replaceChildren(...state.visit.conditions.map((each) => row(each, step, open))));
  showField($("#move-to"));
  $("#condition-names").replaceChildren(...walking().filter((each) => each.name).map((each) => html("option", { value: each.name })));
  drawTicks();
}

export function listenToTicked(step) {
  async function move(values) {
    if (!(await step("move", values, ids(chosen())))) return;
    tick(chosen(), false);
    forgetText($("#move-to"));
  }
  keepText($("#move-to"), { name: "move to", owners });
  $("#ticked").onsubmit = (submit) => {
    submit.preventDefault();
    move({ [$("#move-what").value]: $("#move-to").value });
  };
  $("#move-what").onchange = () => $("#move-to").setAttribute("list", `${$("#move-what").value}-names`);
  $("#leave-out").onclick = () => move({ include: "no" });
  $("#take-in").onclick = () => move({ include: "yes" });
}
