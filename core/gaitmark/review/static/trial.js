// Opening a trial, moving about in it, and saving its edits.

import { ask, inTurn } from "./api.js";
import { $, clamp, html, say } from "./dom.js";
import { drawList, takeLines } from "./list.js";
import { drawChoice, drawDoubts, drawGrouping, drawParameters, drawPlates, drawStrides } from "./panels.js";
import { clearScenes, drawScenes } from "./scene.js";
import { showHistory, showScreen, showStanding } from "./standing.js";
import { frameOf, isSame, keyOf, lastFrame, loadedSpan, state, timeOf } from "./state.js";
import { drawCursor, drawTimeline } from "./timeline.js";

const FIRST_VIEW_S = 8;
const MOMENT_VIEW_S = 3;
const CLOSEST_S = 0.2;

const named = () => ({ file: state.trial.file, walker: state.trial.walker, around_s: state.around });

export function draw() {
  drawList();
  if (!state.findings) return;
  drawTimeline();
  drawDoubts(
    (doubt) => inTurn(() => choose(doubt)),
    (code) => inTurn(() => change({ action: "answer", value: code })),
  );
  drawChoice();
  drawStrides(
    (stride) => inTurn(() => choose(stride)),
    (edit) => inTurn(() => change(edit)),
  );
  drawParameters();
  drawGrouping();
  drawPlates(overrule);
  seek(state.cursor);
  showHistory("#undo", "#redo", state.findings);
}

function take(answer) {
  state.findings = answer.findings;
  takeLines([...answer.asking, answer.line]);
  showStanding(answer);
}

export async function open(trial, around = null) {
  const [before, width] = [state.trial, state.view[1] - state.view[0]];
  const answer = await ask("trial", { file: trial.file, walker: trial.walker, around_s: around });
  Object.assign(state, { trial: state.trials.find((each) => keyOf(each) === keyOf(trial)), around, signals: answer?.signals, findings: null, choice: null });
  $("#title").textContent = trial.file + (state.trials.some((each) => each.file === trial.file && each.walker) ? ` (${trial.subject})` : "");
  showScreen("trial");
  $("#grouping").hidden = $("#strides").hidden = !answer;
  if (!answer) {
    for (const part of ["#timeline", "#parameters", "#plates", "#chosen"]) $(part).replaceChildren();
    $("#doubts").replaceChildren(html("p", { class: "warning" }, $("#message span").textContent));
    say("");
    clearScenes();
    return draw();
  }
  take(answer);
  const [start] = loadedSpan();
  state.cursor = frameOf(around ?? (state.signals.is_part ? state.findings.strides[0] : state.findings.events[0])?.time_s ?? start);
  const shown = before === trial ? width : FIRST_VIEW_S;
  setView(timeOf(state.cursor) - shown / 2, shown);
  $("#part").parentElement.hidden = !state.signals.is_part;
  Object.assign($("#part"), { min: state.signals.trial_s[0], max: state.signals.trial_s[1] });
  draw();
}

// Opens a trial at an event or a stride, if one is given.
export async function openAt(wanted, moment = null) {
  const trial = state.trials.find((each) => keyOf(each) === keyOf(wanted));
  if (state.screen !== "trial" || trial !== state.trial || !state.findings) await open(trial, moment?.time_s);
  if (!moment || !state.findings) return;
  await choose({ ...moment, frame: frameOf(moment.time_s) });
  const stride = state.findings.strides.find((each) => isSame(each, moment));
  const width = Math.max(MOMENT_VIEW_S, 1.5 * ((stride?.end_s ?? 0) - moment.time_s));
  setView((moment.time_s + (stride?.end_s ?? moment.time_s) - width) / 2, width);
  drawTimeline();
}

// A run may have moved this trial's events, as when another trial's plate hit was overruled.
export async function refresh() {
  const answer = state.findings && (await ask("findings", named()));
  if (!answer) return;
  const isSameAsShown = JSON.stringify(answer.findings) === JSON.stringify(state.findings);
  if (!isSameAsShown) take(answer);
  (isSameAsShown ? drawList : draw)();
}

export function setView(start, width) {
  const [first, last] = loadedSpan();
  width = Math.max(CLOSEST_S, Math.min(width, last - first));
  start = clamp(start, first, Math.max(first, last - width));
  state.view = [start, start + width];
}

export function zoom(factor, around = timeOf(state.cursor)) {
  const width = state.view[1] - state.view[0];
  if (factor > 1 || width > CLOSEST_S * 1.01) setView(around - (around - state.view[0]) * factor, width * factor);
  drawTimeline();
}

export function seek(frame) {
  state.cursor = clamp(frame, state.signals.first_frame, lastFrame());
  const [time, width] = [timeOf(state.cursor), state.view[1] - state.view[0]];
  if (time < state.view[0] - 0.01 || time > state.view[1] + 0.01) {
    setView(time - width / 2, width);
    drawTimeline();
    drawPlates(overrule);
  }
  $("#clock").textContent = `Frame ${state.cursor} · ${time.toFixed(3)} s`;
  $("#part").value = time;
  drawCursor();
  drawScenes();
}

// Goes to a time, and in a long trial fetches that part first.
export async function goTo(time) {
  const [first, last] = loadedSpan();
  if (state.signals.is_part && (time < first || time > last)) await open(state.trial, clamp(time, ...state.signals.trial_s));
  if (state.findings) seek(frameOf(time));
}

export async function choose(each) {
  if (state.signals.is_part) await goTo(each.time_s);
  state.choice = each;
  state.cursor = each.frame;
  draw();
}

// Saves an edit, or "undo" or "redo". Says whether it was saved.
export async function change(edit) {
  const revision = edit.action ? state.findings.revision : state.findings.visit_revision;
  const answer = await ask("change", { ...named(), revision, edit });
  const saved = Boolean(answer) && !answer.conflict;
  if (answer) {
    say(answer.conflict ?? "");
    take(answer);
  }
  if (saved && edit.event && (edit.action !== "remove" || edit.event === "stride")) {
    state.choice = edit;
    state.cursor = frameOf(edit.time_s);
  }
  draw();
  return saved;
}

export const move = (event, time) => change({ action: "move", side: event.side, event: event.event, from_s: event.time_s, time_s: time });
const overrule = (contact, side) => side && inTurn(() => change({ action: "plate", side, value: String(contact.plate), time_s: contact.start_s }));
