// Which screen is shown, and whether the results follow the edits.

import { writeAddress } from "./address.js";
import { $ } from "./dom.js";
import { showUnsaved } from "./fields.js";
import { state } from "./state.js";

export const isReviewing = () => ["visit", "trial"].includes(state.screen);

export function showInUse() {
  const { profile, norms, problem, is_the_labs: isTheLabs = true } = isReviewing() ? state.inUse : state.lab;
  Object.assign($("#in-use"), { textContent: `Profile: ${profile} · Norms: ${norms}`, title: problem ?? "", className: problem ? "warning" : "soft" });
  Object.assign($("#use-labs"), { hidden: isTheLabs, title: `Update these results with the lab's profile '${state.lab.profile}'. Signed records stay as they are.` });
}

export function showScreen(name) {
  state.screen = name;
  $("#start").hidden = name !== "start";
  $("#review").hidden = $("#update").hidden = $("#saved").hidden = $("#folder").hidden = !isReviewing();
  $("#setup").hidden = name !== "setup";
  showInUse();
  $("#back").hidden = !state.trials.length;
  for (const part of document.querySelectorAll("[data-screen]")) part.hidden = part.dataset.screen !== name;
  showUnsaved();
  writeAddress();
}

export function showStanding({ outdated, trouble, changes, other_version: isOld }) {
  state.standing = { outdated, trouble };
  const changed = changes.length ? `${changes.join(" ")} The results stay as they were until you choose Update results.` : "";
  const old = isOld && !outdated ? "These results are from another version of gaitmark. Update them before you compare or sign." : "";
  const problem = trouble ? `Your edits are saved, but the results cannot follow them. ${trouble}` : changed || old;
  $("#saved").textContent = trouble || changed ? "The results are behind." : outdated ? "Saved. The results are following…" : "The results are up to date.";
  $("#saved").className = trouble ? "warning" : "soft";
  Object.assign($("#trouble"), { hidden: !problem, textContent: problem });
  $("#update").classList.toggle("primary", Boolean(problem));
}

export function showHistory(undoButton, redoButton, { undo, redo }) {
  Object.assign($(undoButton), { disabled: !undo, title: undo ? `Undo ${undo} (Ctrl+Z)` : "There is nothing to undo." });
  Object.assign($(redoButton), { disabled: !redo, title: redo ? `Redo ${redo} (Ctrl+Y)` : "There is nothing to redo." });
}
