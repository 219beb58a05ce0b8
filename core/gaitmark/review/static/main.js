// The commands, with their keys and buttons.

import { markOf, readAddress } from "./address.js";
import { ask, followRun, inTurn, runToItsEnd } from "./api.js";
import { $, html, say } from "./dom.js";
import { keepText } from "./fields.js";
import { drawList, listenToList, nextVisit, setTrials } from "./list.js";
import { pickMarkers } from "./markers.js";
import { calibrateOnSigned, listenToSetup, openSetup } from "./setup.js";
import { isReviewing, showInUse, showScreen, showStanding } from "./standing.js";
import { listenToStart, showStart } from "./start.js";
import { chosen, isSame, keyOf, lastFrame, needsLook, state, timeOf } from "./state.js";
import { drawTimeline, listenToTimeline } from "./timeline.js";
import { change, choose, draw, goTo, move, open, refresh, seek, setView, zoom } from "./trial.js";
import { goToSignature, listenToVisit, nextQuestion, openVisit, step as visitStep } from "./visit.js";

const [BUSY_MS, IDLE_MS] = [100, 2000];
let [profiles, generation, askedAt, hasStopped] = [[], "", 0, false];
let [playing, beforeSetup] = [null, "start"];

function play(on = !playing) {
  playing = on ? { frame: state.cursor >= lastFrame() ? state.signals.first_frame : state.cursor, at: performance.now() } : null;
  $("#play").textContent = on ? "Pause" : "Play";
  const own = playing;
  function step(now) {
    if (playing !== own || !state.findings) return;
    own.frame += (Math.max(0, now - own.at) / 1000) * state.signals.rate_hz * $("#speed").value;
    own.at = now;
    seek(Math.round(own.frame));
    if (state.cursor >= lastFrame()) play(false);
    else requestAnimationFrame(step);
  }
  if (on) requestAnimationFrame(step);
}

// The next of some events or doubts after the chosen one, or else after the cursor.
function neighbour(all, direction) {
  const at = all.findIndex((each) => isSame(each, state.choice) && each.frame === state.cursor);
  if (at >= 0) return all[at + direction];
  return direction > 0 ? all.find((each) => each.frame >= state.cursor) : all.findLast((each) => each.frame <= state.cursor);
}

async function accept() {
  const choice = chosen();
  const waits = state.findings.doubts.some((each) => each.waits && isSame(each, choice));
  const saved = choice && (await change({ action: "accept", side: choice.side, event: choice.event, time_s: choice.time_s }));
  if (saved && waits) await nextQuestion();
}

async function reviewed() {
  if (!(await change({ action: "reviewed", value: "yes" }))) return;
  const { person, visit } = state.trial;
  const left = state.trials.filter((each) => each.person === person && each.visit === visit && !each.reviewed && !each.set_aside && each.status === "ok");
  await (left.length ? open(left.find(needsLook) ?? left[0]) : openVisit());
}

async function update(options = {}) {
  $("#update").disabled = true;
  if (await runToItsEnd("update", options)) await inTurn(() => load(false));
  $("#update").disabled = false;
}

async function quit() {
  if (state.standing.trouble && !confirm("Your edits are saved, but the tables and C3D files do not follow them yet. Quit all the same?")) return;
  hasStopped = true;
  if (await ask("quit")) document.body.replaceChildren(html("p", {}, "gaitmark has stopped. You can close this tab."));
  else hasStopped = false;
}

const start = (given) => showStart(profiles, () => inTurn(() => load(true)), given);
const nextPatient = () => {
  const next = nextVisit();
  $("#filter").value = "";
  say("");
  return next ? openVisit(next) : start();
};
function enterSetup() {
  $("#suggestion").hidden = true;
  if (state.screen !== "setup") beforeSetup = state.screen;
  return openSetup();
}
async function leaveSetup() {
  showScreen(beforeSetup);
  if (isReviewing()) await load(false);
}
async function afterPicking() {
  const { file } = state.trial;
  await load(false);
  const trial = state.trials.find((each) => each.file === file);
  if (trial) await open(trial);
}
const limit = (end) => () => {
  const range = [...(state.findings.range ?? state.signals.trial_s)];
  range[end] = timeOf(state.cursor);
  if ((range[1] - range[0]) * state.signals.rate_hz < 0.5) return say("The start must come before the end. Move the cursor first.");
  return change({ action: "range", from_s: range[0], time_s: range[1] });
};
async function goBack(way) {
  const words = (state.screen === "visit" ? state.visit : state.findings)?.[way];
  const isSaved = words && (await (state.screen === "visit" ? visitStep(way) : change(way)));
  // The step may have been on another trial, where nobody would see it go.
  if (isSaved) say(`${way === "undo" ? "Undone" : "Redone"}: ${words}.`);
}
const onEvent = (act) => () => chosen()?.source && act(chosen());
const nudge = (frames) => onEvent((event) => move(event, event.time_s + frames / state.signals.rate_hz));
const add = (side, event) => () => change({ action: "add", side, event, time_s: timeOf(state.cursor) });
const step = (frames) => () => goTo(timeOf(state.cursor + frames));
const among = (what, direction, show) => () => {
  const found = neighbour(state.findings[what], direction);
  return found && show(found);
};
function nextDoubtHere() {
  const { doubts } = state.findings;
  return doubts.length ? choose(neighbour(doubts, 1) ?? doubts[0]) : say("No event or stride of this trial is in doubt.");
}
const otherTrial = (direction) => () => {
  const trial = state.screen === "trial" ? state.trials[state.trials.indexOf(state.trial) + direction] : state.visit.member;
  return trial && open(trial);
};

// Each has its keys, its words in the help, what it does, and whether it works without an open trial.
const COMMANDS = {
  nextDoubt: [["n"], "Go to the visit's next question that waits", () => nextQuestion(1), true],
  previousDoubt: [["p"], "Go to the previous one", () => nextQuestion(-1), true],
  anyDoubt: [["d"], "Go to this trial's next doubt, also if it needs no answer", nextDoubtHere],
  signature: [["g"], "Go to the signature", goToSignature, true],
  visit: [["v"], "Go back to the visit's screen", () => openVisit(), true],
  accept: [["a"], "Accept the chosen event or stride, and go on", accept],
  earlier: [["Shift+ArrowLeft", ","], "Move the chosen event one frame earlier", nudge(-1)],
  later: [["Shift+ArrowRight", "."], "Move it one frame later", nudge(1)],
  remove: [["Delete", "Backspace"], "Remove it", onEvent((event) => change({ action: "remove", side: event.side, event: event.event, time_s: event.time_s }))],
  add1: [["1"], "Add a left initial contact at the cursor", add("left", "initial_contact")],
  add2: [["2"], "Add a left foot off", add("left", "foot_off")],
  add3: [["3"], "Add a right initial contact", add("right", "initial_contact")],
  add4: [["4"], "Add a right foot off", add("right", "foot_off")],
  undo: [["Ctrl+z"], "Undo the last step on this visit", () => goBack("undo"), true],
  redo: [["Ctrl+y", "Ctrl+Shift+z"], "Redo it", () => goBack("redo"), true],
  back: [["ArrowLeft"], "Move the cursor one frame back", step(-1)],
  forward: [["ArrowRight"], "Move it one frame on", step(1)],
  previousEvent: [["ArrowUp"], "Choose the previous event", among("events", -1, choose)],
  nextEvent: [["ArrowDown"], "Choose the next event", among("events", 1, choose)],
  play: [[" "], "Play or pause", () => play()],
  zoomIn: [["+", "="], "Zoom in", () => zoom(0.6)],
  zoomOut: [["-"], "Zoom out", () => zoom(1 / 0.6)],
  previousTrial: [["PageUp"], "Open the previous trial", otherTrial(-1), true],
  nextTrial: [["PageDown"], "Open the next trial", otherTrial(1), true],
  reviewed: [["r"], "Mark the trial as reviewed, and open the next", reviewed],
  leaveOut: [["x"], "Leave the trial out, or take it back in", () => change({ action: "include", value: state.trial.set_aside === "trial_left_out" ? "yes" : "no" })],
  fromHere: [["["], "Count only the strides after the cursor", limit(0)],
  toHere: [["]"], "Count only the strides before it", limit(1)],
  wholeTrial: [[], "", () => change({ action: "range" })],
  nextPatient: [[], "", nextPatient, true],
  update: [["s"], "Update the results with the recordings that are in the folder now", () => void update(), true],
  useLabs: [[], "", () => void update({ with_labs_profile: true }), true],
  pickMarkers: [[], "", () => pickMarkers(state.trial, () => inTurn(afterPicking)), true],
  setup: [[], "", enterSetup, true],
  leaveSetup: [[], "", leaveSetup, true],
  calibrateOnSigned: [[], "", () => enterSetup().then(() => void calibrateOnSigned()), true],
  notNow: [[], "", () => ($("#suggestion").hidden = true), true],
  help: [["?"], "Show these keys", () => $("#help").showModal(), true],
  dismiss: [["Escape"], "Close a message", () => say(""), true],
  quit: [[], "", quit, true],
};

function command(name) {
  const [, , act, always] = COMMANDS[name];
  if (!["play", "zoomIn", "zoomOut"].includes(name)) play(false);
  inTurn(() => (always || (state.screen === "trial" && state.findings)) && act());
}

function onKey(press) {
  if ($("#review")?.hidden !== false || $("dialog[open]") || (press.altKey && !"[]".includes(press.key))) return;
  if (press.target.matches("input:not([type=checkbox], [type=range]), select, textarea")) return void (press.key === "Escape" && press.target.blur());
  if (state.screen === "visit" && press.key.length > 1 && press.key !== "Escape") return;
  if (press.key === " " && press.target.matches("button, input")) return;
  if (press.key.startsWith("Arrow") && press.target.matches("[type=range]")) return;
  // On many keyboards a bracket needs AltGr, which Windows reports as Ctrl and Alt.
  const control = (press.ctrlKey && !press.altKey) || press.metaKey;
  const shift = press.shiftKey && (press.key.length > 1 || control);
  const key = (control ? "Ctrl+" : "") + (shift ? "Shift+" : "") + (press.key.length === 1 ? press.key.toLowerCase() : press.key);
  const name = Object.keys(COMMANDS).find((each) => COMMANDS[each][0].includes(key));
  if (!name) return;
  press.preventDefault();
  command(name);
}

// `wanted` is what the address said before a reload.
async function load(isNewRun, wanted = { run: "" }) {
  const overview = await ask("overview", isNewRun ? { run: wanted.run } : {});
  if (!overview) return wanted.run && load(true);
  [profiles, state.lab, state.inUse] = [overview.profiles, overview.lab, overview.in_use];
  if (!overview.trials) {
    start(overview);
    if (!overview.is_starting) return wanted.screen === "setup" && enterSetup();
    $("#run").disabled = true;
    const endedWell = await followRun();
    $("#run").disabled = false;
    return endedWell && load(true);
  }
  [state.run, generation] = [overview.run, overview.generation];
  $("#folder").textContent = overview.folder;
  showInUse();
  // A screen says that the results are up to date only as it draws them.
  if (isNewRun) showStanding(overview);
  if (isNewRun) state.visit = state.trial = state.findings = null;
  if (isNewRun) $("#filter").value = "";
  setTrials(overview.trials, isNewRun);
  if (!state.trials.length) return start(), say("Nobody walks in these recordings, so there is nothing to review.");
  if (state.screen === "trial" && state.trial) return refresh();
  const same = state.trials.find((each) => state.visit && keyOf(each) === keyOf(state.visit.member));
  const first = state.trials.find((each) => each.file === overview.first_file);
  const addressed = state.trials.find((each) => markOf(each) === wanted.mark);
  if (!(await openVisit(addressed ?? same ?? first ?? state.trials[0])) && isNewRun) await open(state.trials[0]);
  if (addressed && wanted.screen === "trial") await open(addressed);
  if (wanted.screen === "start" && wanted.run) start();
  if (wanted.screen === "setup") await enterSetup();
}

// Notices when the results have followed an edit, and when a run or another tab has changed them.
async function pulse() {
  const isBusy = state.standing.outdated && !state.standing.trouble;
  if (!isReviewing() || hasStopped || (!isBusy && performance.now() - askedAt < IDLE_MS)) return;
  askedAt = performance.now();
  const answer = await ask("pulse");
  if (!answer) return void (state.standing = {});
  if (answer.messages.length) say(answer.messages.join("\n"));
  if (answer.generation === generation || (answer.outdated && isBusy && !answer.trouble)) showStanding(answer);
  else await load(false);
}

async function keepUp() {
  await inTurn(pulse);
  setTimeout(keepUp, BUSY_MS);
}

const KEY_NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space" };
const keyName = (key) => key.replace(/Arrow\w+|^ $|\b[a-z]$/, (part) => KEY_NAMES[part] ?? part.toUpperCase());
$("#help table").append(...Object.values(COMMANDS).filter(([keys]) => keys.length).map(([[key], words]) => html("tr", {}, html("td", {}, html("kbd", {}, keyName(key))), html("td", {}, words))));
for (const button of document.querySelectorAll("[data-command]")) {
  button.onclick = (click) => {
    // After a mouse click the space bar should play, and not press the button again.
    if (click.detail) button.blur();
    command(button.dataset.command);
  };
}
const ofTheTrial = () => (state.trial ? [`${state.run} ${keyOf(state.trial)}`] : []);
for (const field of document.querySelectorAll("[data-states]")) {
  keepText(field, { name: field.dataset.states, owners: ofTheTrial, save: (value) => change({ action: field.dataset.states, value }) });
  field.addEventListener("keydown", ({ key }) => key === "Enter" && field.blur());
}
keepText($("#reason"), { name: "reason", owners: ofTheTrial });
$("#left-out").onchange = () => command("leaveOut");
$("#filter").oninput = drawList;
$("#back").onclick = () => inTurn(() => openVisit(state.visit?.member ?? state.trials[0]));
listenToList(
  (trial) => inTurn(() => open(trial)),
  (trial) => inTurn(() => openVisit(trial)),
);
listenToVisit();
listenToSetup();
listenToStart();
$("#part").onchange = ({ target: { valueAsNumber } }) => inTurn(() => goTo(valueAsNumber));
listenToTimeline({
  seek: (frame) => (play(false), seek(frame)),
  choose: (event) => (play(false), choose(event)),
  move: (event, time) => inTurn(() => move(event, time)),
  zoom,
  scroll(share) {
    const width = state.view[1] - state.view[0];
    setView(state.view[0] + share * width, width);
    drawTimeline();
  },
});
document.addEventListener("keydown", onKey);
window.addEventListener("resize", () => state.screen === "trial" && state.findings && draw());
inTurn(() => load(true, readAddress())).then(keepUp);
