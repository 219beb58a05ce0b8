// The start page: choosing recordings, a profile and an output folder.

import { ask, runToItsEnd } from "./api.js";
import { browse } from "./browse.js";
import { $, html, say } from "./dom.js";
import { forgetText, keepInTab, showField } from "./fields.js";
import { drawRecords } from "./history.js";
import { showScreen } from "./standing.js";

const TYPED = ["#recordings", "#profile", "#norms", "#output"];

export const listenToStart = () => TYPED.forEach(keepInTab);

// A box that nobody has touched leaves a review's own setting as it is.
const ticked = (box) => box.checked || (box.dataset.chosen ? false : null);

function suggestOutput() {
  const recordings = $("#recordings").value.trim().replace(/^"|"$/g, "").replace(/[\\/]+$/, "");
  const isFolder = recordings && !/\.(c3d|trc|csv|txt|tsv)$/i.test(recordings);
  if (!$("#output").dataset.chosen) $("#output").value = isFolder ? `${recordings}${recordings.includes("\\") ? "\\" : "/"}gaitmark` : "";
}

// `given` has what the button in Nexus has chosen already, and why that could not be done.
export function showStart(profiles, opened, given = {}) {
  showScreen("start");
  ask("expect");
  for (const field of TYPED) showField($(field), { "#recordings": given.recordings, "#profile": given.profile }[field] ?? "");
  if (given.keep_existing) $("#keep").checked = true;
  $("#output").dataset.chosen = $("#output").value && "yes";
  if (given.problem) say(given.problem);
  drawRecords("#start-records", given.signed ?? []);
  $("#profiles").replaceChildren(...profiles.map((name) => html("option", { value: name })));
  $("#recordings").oninput = suggestOutput;
  $("#output").oninput = () => ($("#output").dataset.chosen = "yes");
  $(given.recordings ? "#output" : "#recordings").focus();
  for (const box of ["#keep", "#formats"]) $(box).onchange = () => ($(box).dataset.chosen = "yes");
  for (const button of document.querySelectorAll("#start [data-browse]")) {
    button.onclick = async () => {
      const purpose = button.dataset.browse;
      const path = await browse(purpose, $("#recordings").value);
      if (!path) return;
      if (purpose === "run") return say(""), (await ask("open", { path })) && opened();
      $(`#${purpose}`).value = path;
      $(`#${purpose}`).dispatchEvent(new Event("input"));
    };
  }
  $("#demo").onclick = async () => (await runToItsEnd("demo")) && opened();
  $("#start").onsubmit = async (submit) => {
    submit.preventDefault();
    $("#run").disabled = true;
    const [recordings, profile, norms, output] = TYPED.map((field) => $(field).value);
    const options = { keep_existing: ticked($("#keep")), other_formats: ticked($("#formats")) };
    if (await runToItsEnd("start", { recordings, profile, norms, output, ...options })) {
      for (const field of TYPED) forgetText($(field));
      await opened();
    }
    $("#run").disabled = false;
  };
}
