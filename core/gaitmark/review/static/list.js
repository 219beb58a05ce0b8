// The trials by person, visit and condition, with the doubtful ones first.

import { $, html } from "./dom.js";
import { needsLook, state } from "./state.js";

const AT_ONCE = 150;
const groupOf = (trial) => [trial.person, trial.visit, trial.condition].join("\n");
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

// The order is set when the run is opened or updated, so that the list does not jump while you work.
export function inListOrder(trials) {
  const urgent = (key) => new Set(trials.filter(needsLook).map(key));
  const [people, groups] = [urgent((trial) => trial.person), urgent(groupOf)];
  return trials.toSorted(
    (a, b) =>
      (a.status === "failed") - (b.status === "failed") ||
      people.has(b.person) - people.has(a.person) ||
      byName(a.person, b.person) ||
      groups.has(groupOf(b)) - groups.has(groupOf(a)) ||
      byName(groupOf(a), groupOf(b)) ||
      needsLook(b) - needsLook(a) ||
      byName(a.file, b.file),
  );
}

function mark(trial) {
  if (trial.status === "failed") return html("span", { class: "mark warning" }, "failed");
  if (trial.set_aside) return html("span", { class: "mark soft" }, trial.set_aside === "duplicate_trial" ? "copy" : "left out");
  if (trial.reviewed) return html("span", { class: "mark good" }, "✓ reviewed");
  if (trial.to_check) return html("span", { class: "mark badge" }, `${trial.to_check} to check`);
  if (trial.warnings) return html("span", { class: "mark badge" }, "warning");
  return html("span", { class: "mark soft" }, trial.status === "no_gait" ? "no gait" : "");
}

export function drawList(open) {
  const wanted = $("#filter").value.toLowerCase();
  const found = wanted ? state.trials.filter((trial) => `${groupOf(trial)}\n${trial.file}`.toLowerCase().includes(wanted)) : state.trials;
  const first = Math.floor(Math.max(0, found.indexOf(state.trial)) / AT_ONCE) * AT_ONCE;
  const jump = (at, text) => found[at] && html("button", { class: "entry soft", onclick: () => open(found[at]) }, text);
  const entries = [jump(first - 1, `↑ ${first} earlier trials`)];
  found.slice(first, first + AT_ONCE).forEach((trial, at, shown) => {
    if (!at || groupOf(trial) !== groupOf(shown[at - 1])) {
      const details = [trial.visit !== trial.person && trial.visit, trial.condition].filter(Boolean).join(" · ");
      entries.push(html("h3", {}, trial.person || (trial.status === "failed" ? "Not read" : "No person"), html("span", {}, details)));
    }
    const name = html("span", { title: trial.file }, trial.file.split("/").at(-1));
    entries.push(html("button", { class: "entry", "aria-current": trial === state.trial, onclick: () => open(trial) }, name, mark(trial)));
  });
  entries.push(jump(first + AT_ONCE, `↓ ${found.length - first - AT_ONCE} more trials`));
  $("#trials").replaceChildren(...entries.filter(Boolean));
  $("#trials [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  const count = (test) => state.trials.filter(test).length;
  $("#tally").textContent = `${count((trial) => trial.reviewed)} of ${state.trials.length} reviewed; ${count(needsLook)} to look at`;
}
