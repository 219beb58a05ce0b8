// The start page: choosing recordings, a profile and an output folder.

import { ask, runToItsEnd } from "./api.js";
import { $, html, say } from "./dom.js";
import { drawRecords } from "./history.js";
import { showScreen } from "./standing.js";

const TITLES = {
  recordings: "Choose the folder of recordings",
  profile: "Choose a profile",
  norms: "Choose a file of norms",
  output: "Choose the folder for the results",
  run: "Choose a folder of earlier results",
};

// Gives the chosen path, or null.
function browse(purpose, from) {
  const [dialog, isFile] = [$("#browser"), ["profile", "norms"].includes(purpose)];
  return new Promise((answer) => {
    const finish = (path) => {
      answer(path);
      dialog.close();
    };
    async function show(path) {
      const folder = await ask("folder", { path });
      if (!folder) return false;
      const entry = (text, act) => html("button", { class: "entry", onclick: act }, text);
      $("#browser-path").textContent = folder.path + (folder.recordings ? ` (${folder.recordings} C3D files)` : "");
      $("#browser-entries").replaceChildren(
        ...folder.above.map((above) => entry(`↑ ${above}`, () => show(above))),
        ...folder.folders.map(([name, below]) => entry(`${name}/`, () => show(below))),
        ...(isFile ? folder.profiles : []).map(([name, file]) => entry(name, () => finish(file))),
      );
      $("#browser-choose").disabled = isFile || (purpose === "run" && !folder.is_run);
      $("#browser-choose").onclick = () => finish(folder.path);
      $("#browser-entries button")?.focus();
      return true;
    }
    dialog.querySelector("h2").textContent = TITLES[purpose];
    dialog.onclose = () => answer(null);
    $("#browser-cancel").onclick = () => dialog.close();
    dialog.showModal();
    show(from).then((shown) => shown || show(""));
  });
}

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
  [$("#recordings").value, $("#output").value] = [given.recordings ?? "", ""];
  if (given.profile) $("#profile").value = given.profile;
  if (given.keep_existing) $("#keep").checked = true;
  delete $("#output").dataset.chosen;
  if (given.problem) say(given.problem);
  drawRecords("#start-records", given.signed ?? []);
  $("#profiles").replaceChildren(...profiles.map((name) => html("option", { value: name })));
  $("#recordings").oninput = suggestOutput;
  $("#output").oninput = () => ($("#output").dataset.chosen = "yes");
  $(given.recordings ? "#output" : "#recordings").focus();
  for (const box of ["#keep", "#formats"]) $(box).onchange = () => ($(box).dataset.chosen = "yes");
  for (const button of document.querySelectorAll("[data-browse]")) {
    button.onclick = async () => {
      const purpose = button.dataset.browse;
      const path = await browse(purpose, $("#recordings").value);
      if (!path) return;
      if (purpose === "run") return (await ask("open", { path })) && opened();
      $(`#${purpose}`).value = path;
      $(`#${purpose}`).dispatchEvent(new Event("input"));
    };
  }
  $("#demo").onclick = async () => (await runToItsEnd("demo")) && opened();
  $("#start").onsubmit = async (submit) => {
    submit.preventDefault();
    $("#run").disabled = true;
    const [recordings, profile, norms, output] = ["#recordings", "#profile", "#norms", "#output"].map((field) => $(field).value);
    const options = { keep_existing: ticked($("#keep")), other_formats: ticked($("#formats")) };
    if (await runToItsEnd("start", { recordings, profile, norms, output, ...options })) await opened();
    $("#run").disabled = false;
  };
}
