// The commands, with their keys and buttons.

import { ask, runToItsEnd, token } from "./api.js";
import { $, html, say } from "./dom.js";
import { inListOrder } from "./list.js";
import { showStart } from "./start.js";
import { chosen, isSame, lastFrame, needsLook, state, timeOf } from "./state.js";
import { drawTimeline, listenToTimeline } from "./timeline.js";
import { change, choose, draw, goTo, inTurn, move, open, seek, setView, showSaved, zoom } from "./trial.js";

const DOUBT_VIEW_S = 3;
let playing = null;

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

async function showDoubt(doubt) {
  await choose(doubt);
  const width = Math.min(DOUBT_VIEW_S, state.view[1] - state.view[0]);
  setView(doubt.time_s - width / 2, width);
  drawTimeline();
}

function laterTrials() {
  const at = state.trials.indexOf(state.trial);
  return [...state.trials.slice(at + 1), ...state.trials.slice(0, at)];
}

async function nextDoubt() {
  const doubts = state.findings?.doubts ?? [];
  const own = (state.choice ? neighbour(doubts, 1) : null) ?? doubts.find((each) => !isSame(each, state.choice) && !doubts.some((d) => isSame(d, state.choice)));
  if (own) return showDoubt(own);
  const trial = laterTrials().find((each) => needsLook(each) && each.status !== "failed");
  if (trial) await open(trial);
  if (state.findings?.doubts.length) return showDoubt(state.findings.doubts[0]);
  if (!trial) say("No other trial needs a look.");
}

async function accept() {
  const choice = chosen();
  const saved = choice && (await change({ action: "accept", side: choice.side, event: choice.event, time_s: choice.time_s }));
  if (saved && choice.doubt && state.findings.doubts.length) await nextDoubt();
}

async function reviewed() {
  if (!(await change({ action: "reviewed", value: "yes" }))) return;
  const waiting = laterTrials().filter((each) => !each.reviewed && !each.set_aside && each.status === "ok");
  if (waiting.length) await open(waiting.find(needsLook) ?? waiting[0]);
  else say("Every trial is reviewed. Choose Update results to finish.");
}

async function update() {
  $("#update").disabled = true;
  if (await runToItsEnd("update")) await inTurn(load);
  $("#update").disabled = false;
}

async function quit() {
  if ($("#update").classList.contains("primary") && !confirm("Your edits are saved, but the tables and C3D files do not follow them yet. Quit all the same?")) return;
  if (await ask("quit")) document.body.replaceChildren(html("p", {}, "gaitmark has stopped. You can close this tab."));
}

const onEvent = (act) => () => chosen()?.source && act(chosen());
const nudge = (frames) => onEvent((event) => move(event, event.time_s + frames / state.signals.rate_hz));
const add = (side, event) => () => change({ action: "add", side, event, time_s: timeOf(state.cursor) });
const step = (frames) => () => goTo(timeOf(state.cursor + frames));
const among = (what, direction, show) => () => {
  const found = neighbour(state.findings[what], direction);
  return found && show(found);
};
const otherTrial = (direction) => () => {
  const trial = state.trials[state.trials.indexOf(state.trial) + direction];
  return trial && open(trial);
};

// Each has its keys, its words in the help, what it does, and whether it works without an open trial.
const COMMANDS = {
  nextDoubt: [["n"], "Go to the next doubt, in this trial or the next that has one", nextDoubt, true],
  previousDoubt: [["p"], "Go to the previous doubt", among("doubts", -1, showDoubt)],
  accept: [["a"], "Accept the chosen event or stride, and go on", accept],
  earlier: [["Shift+ArrowLeft", ","], "Move the chosen event one frame earlier", nudge(-1)],
  later: [["Shift+ArrowRight", "."], "Move it one frame later", nudge(1)],
  remove: [["Delete", "Backspace"], "Remove it", onEvent((event) => change({ action: "remove", side: event.side, event: event.event, time_s: event.time_s }))],
  add1: [["1"], "Add a left initial contact at the cursor", add("left", "initial_contact")],
  add2: [["2"], "Add a left foot off", add("left", "foot_off")],
  add3: [["3"], "Add a right initial contact", add("right", "initial_contact")],
  add4: [["4"], "Add a right foot off", add("right", "foot_off")],
  undo: [["Ctrl+z"], "Undo this trial's last edit", () => state.findings.can_undo && change("undo")],
  redo: [["Ctrl+y", "Ctrl+Shift+z"], "Redo it", () => state.findings.can_redo && change("redo")],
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
  update: [["s"], "Update the tables, the report and the C3D files", () => void update(), true],
  help: [["?"], "Show these keys", () => $("#help").showModal(), true],
  dismiss: [["Escape"], "Close a message", () => say(""), true],
  quit: [[], "", quit, true],
};

function command(name) {
  const [, , act, always] = COMMANDS[name];
  if (!["play", "zoomIn", "zoomOut"].includes(name)) play(false);
  inTurn(() => (always || state.findings) && act());
}

function onKey(press) {
  if ($("#review")?.hidden !== false || $("dialog[open]") || press.altKey) return;
  if (press.target.matches("input:not([type=checkbox], [type=range]), select")) return void (press.key === "Escape" && press.target.blur());
  if (press.key === " " && press.target.matches("button, input")) return;
  const control = press.ctrlKey || press.metaKey;
  const shift = press.shiftKey && (press.key.length > 1 || control);
  const key = (control ? "Ctrl+" : "") + (shift ? "Shift+" : "") + (press.key.length === 1 ? press.key.toLowerCase() : press.key);
  const name = Object.keys(COMMANDS).find((each) => COMMANDS[each][0].includes(key));
  if (!name) return;
  press.preventDefault();
  command(name);
}

async function load() {
  const overview = await ask("overview");
  if (!overview) return;
  if (!overview.trials) return showStart(overview.profiles, () => inTurn(load));
  $("#start").hidden = true;
  $("#review").hidden = $("#update").hidden = false;
  Object.assign($("#report"), { hidden: !overview.has_report, href: `/results/${token}/report.html` });
  $("#folder").textContent = overview.folder;
  showSaved(overview.outdated);
  const before = state.trial;
  state.trials = inListOrder(overview.trials);
  const same = state.trials.find((each) => each.file === before?.file && each.walker === before.walker);
  await open(same ?? state.trials.find((each) => each.status === "ok") ?? state.trials[0], same && state.findings ? timeOf(state.cursor) : null);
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
for (const field of document.querySelectorAll("[data-states]")) {
  field.onchange = () => {
    const [trial, value] = [state.trial, field.value];
    field.blur();
    inTurn(() => trial === state.trial && change({ action: field.dataset.states, value }));
  };
}
$("#left-out").onchange = () => command("leaveOut");
$("#filter").oninput = draw;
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
window.addEventListener("resize", () => state.findings && draw());
inTurn(load);
