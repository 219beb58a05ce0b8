// The visits with their trials, and those that need a look first.

import { $, html } from "./dom.js";
import { keyOf, needsLook, state } from "./state.js";

const AT_ONCE = 150;
const visitOf = (trial) => [trial.person, trial.visit].join("\n");
const groupOf = (trial) => [trial.person, trial.visit, trial.condition].join("\n");
const byName = new Intl.Collator(undefined, { numeric: true }).compare;
let [openTrial, openVisit, urgent, shown] = [null, null, new Set(), ""];

const passed = new Set();

export const listenToList = (onTrial, onVisit) => ([openTrial, openVisit] = [onTrial, onVisit]);

function sort() {
  const isWalk = (trial) => trial.status === "ok";
  state.trials.sort(
    (a, b) =>
      !a.person - !b.person ||
      urgent.has(b.person) - urgent.has(a.person) ||
      byName(visitOf(a), visitOf(b)) ||
      isWalk(b) - isWalk(a) ||
      byName(a.condition, b.condition) ||
      byName(a.file, b.file),
  );
}

// Who comes first is decided when a run is opened, so that the list does not jump while you work.
export function setTrials(trials, isNewRun) {
  if (isNewRun) urgent = new Set(trials.filter(needsLook).map((trial) => trial.person));
  if (isNewRun) passed.clear();
  state.trials = trials;
  state.trial = trials.find((each) => state.trial && keyOf(each) === keyOf(state.trial)) ?? null;
  sort();
}

export function takeLines(lines) {
  const byKey = new Map(lines.map((line) => [keyOf(line), line]));
  let hasMoved = false;
  for (const trial of state.trials) {
    const line = byKey.get(keyOf(trial));
    hasMoved ||= line && groupOf(line) !== groupOf(trial);
    Object.assign(trial, line);
  }
  if (hasMoved) sort();
}

const current = () => (state.screen === "trial" ? state.trial : state.trials.find((each) => state.visit && keyOf(each) === keyOf(state.visit.member)));

// A trial of the next visit that is not signed. A visit that was left this way does not come round again.
export function nextVisit() {
  const at = state.trials.indexOf(current());
  passed.add(visitOf(current()));
  const others = [...state.trials.slice(at), ...state.trials.slice(0, at)].filter((each) => each.person && !passed.has(visitOf(each)));
  const next = others.find((each) => each.signature !== "signed");
  if (!next) passed.clear();
  return next;
}

function mark(trial) {
  if (trial.set_aside) return html("span", { class: "mark soft" }, trial.set_aside === "duplicate_trial" ? "copy" : "left out");
  if (trial.status === "failed") return html("span", { class: "mark warning" }, "failed");
  if (trial.to_check) return html("span", { class: "mark badge" }, `${trial.to_check} to check`);
  if (trial.warnings) return html("span", { class: "mark badge" }, "question");
  if (trial.reviewed) return html("span", { class: "mark good" }, "✓ reviewed");
  return html("span", { class: "mark soft" }, trial.status === "no_gait" ? "no gait" : "");
}

function heading(trial, isOpen) {
  const name = html("span", {}, html("b", {}, trial.person || (trial.status === "failed" ? "Not read" : "No person")), trial.visit !== trial.person && html("small", { class: "soft" }, trial.visit));
  const signed = { signed: ["good", "✓ signed"], "out of date": ["warning", "changed"] }[trial.signature];
  return html("button", { class: "entry visit", "aria-current": isOpen, onclick: () => openVisit(trial) }, name, signed && html("span", { class: `mark ${signed[0]}` }, signed[1]));
}

export function drawList() {
  const [wanted, own] = [$("#filter").value.toLowerCase(), current()];
  const found = wanted ? state.trials.filter((trial) => `${groupOf(trial)}\n${trial.file}`.toLowerCase().includes(wanted)) : state.trials;
  const first = Math.floor(Math.max(0, found.indexOf(own)) / AT_ONCE) * AT_ONCE;
  const page = found.slice(first, first + AT_ONCE);
  const visits = new Map(state.trials.filter((trial) => trial.person).map((trial) => [visitOf(trial), trial.signature === "signed"]));
  const toLookAt = state.trials.filter(needsLook).length;
  $("#tally").textContent = `${[...visits.values()].filter(Boolean).length} of ${visits.size} visit${visits.size === 1 ? "" : "s"} signed; ${toLookAt} trial${toLookAt === 1 ? "" : "s"} to look at`;
  if (shown === (shown = JSON.stringify([page, own, state.screen, found.length]))) return;
  const jump = (at, text) => found[at] && html("button", { class: "entry soft", onclick: () => openVisit(found[at]) }, text);
  const entries = [jump(first - 1, `↑ ${first} earlier trials`)];
  page.forEach((trial, at) => {
    if (!at || visitOf(trial) !== visitOf(page[at - 1])) entries.push(heading(trial, state.screen === "visit" && Boolean(own) && visitOf(own) === visitOf(trial)));
    const label = (each) => (each.status === "ok" ? each.condition || "no condition" : "other trials");
    const isNamed = trial.condition || page.some((each) => each.condition && visitOf(each) === visitOf(trial));
    if (isNamed && (!at || visitOf(trial) !== visitOf(page[at - 1]) || label(trial) !== label(page[at - 1]))) entries.push(html("h4", { class: "soft" }, label(trial)));
    const name = html("span", { title: trial.file }, trial.file.split("/").slice(/\/pose_[^/]*$/.test(trial.file) ? -2 : -1).join("/").replace(/\.c3d$/i, ""));
    entries.push(html("button", { class: "entry trial", "aria-current": state.screen === "trial" && trial === own, onclick: () => openTrial(trial) }, name, mark(trial)));
  });
  entries.push(jump(first + AT_ONCE, `↓ ${found.length - first - AT_ONCE} more trials`));
  $("#trials").replaceChildren(...entries.filter(Boolean));
  $("#trials [aria-current=true]")?.scrollIntoView({ block: "nearest" });
}
