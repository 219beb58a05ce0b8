// The visit's own screen: the person, the conditions, the questions and the signature.

import { ask, inTurn, runToItsEnd } from "./api.js";
import { drawConditions, drawTicks, listenToTicked } from "./conditions.js";
import { drawConsistency } from "./consistency.js";
import { $, html, NAMES, say } from "./dom.js";
import { keepInTab, keepText, showField, unsavedFields } from "./fields.js";
import { drawHistory, drawRecords, linkTo } from "./history.js";
import { drawList, takeLines } from "./list.js";
import { onChoice } from "./menus.js";
import { showHistory, showScreen, showStanding } from "./standing.js";
import { state } from "./state.js";
import { openAt } from "./trial.js";

const OFFERS = { person: "name", patient_number: "number", date_of_birth: "born", age_years: "age", diagnosis: "diagnosis", affected_side: "affected side" };
const MEASURES = { mass_kg: "kg", leg_length_m: "m" };
const member = () => ({ file: state.visit.member.file, walker: state.visit.member.walker });
const fields = () => document.querySelectorAll("[data-detail]");
let [drawn, plotted] = [{}, {}];

// Drawing a part again would take the focus, or a click that has begun, away from it.
function ifChanged(part, value, draw) {
  const text = JSON.stringify(value);
  if (drawn[part] !== text) draw();
  drawn[part] = text;
}

function drawDetails({ details, reference, people }) {
  for (const field of fields()) showField(field, details[field.dataset.detail]);
  $("#date-missing").hidden = !details.date_of_birth || Boolean(details.date || details.age_years);
  $("[data-detail=age_years]").disabled = Boolean(details.date && details.date_of_birth);
  $("#reference").textContent = `Reference: ${reference}`;
  ifChanged("people", people, () => {
    $("#person-names").replaceChildren(...people.map((name) => html("option", { value: name })));
    $("#join").replaceChildren(html("option", {}, "Same person as…"), ...people.map((name) => html("option", {}, name)));
    $("#join").hidden = !people.length;
  });
}

function drawOffer({ source, values = {} }) {
  const lasting = Object.fromEntries(Object.entries(values).filter(([name]) => name in OFFERS));
  const use = (own, text) => html("button", { onclick: () => stepInTurn("details", own) }, text);
  const listed = Object.entries(lasting).map(([name, value]) => `${OFFERS[name]} ${value}`).join(", ");
  $("#offer").hidden = !source;
  $("#offer").replaceChildren(
    `From ${source}: ${listed} `,
    listed && use(lasting, "Use these"),
    ...Object.keys(MEASURES).filter((name) => values[name]).map((name) => use({ [name]: values[name] }, `${name === "mass_kg" ? "Mass" : "Leg length"} is still ${values[name]} ${MEASURES[name]}`)),
  );
}

// Where N stops for a question: at each event that is listed under it, or else at the question itself.
const stopsOf = (question) => (question.moments.length ? question.moments.map((each) => ({ ...each, id: JSON.stringify([each.trial, each.moment]) })) : [question]);

function drawQuestions({ questions, waiting, remarks }) {
  const where = (text) => text && html("b", {}, `${text}: `);
  const entry = (question) =>
    html(
      "div",
      { class: "question", "data-question": question.id },
      html("p", {}, where(question.where), question.text),
      question.moments.length > 0 && html("div", { class: "moments" }, stopsOf(question).map((stop) => html("button", { onclick: () => inTurn(() => lookAt(stop)) }, `${stop.trial.name}: ${stop.moment.side} ${NAMES[stop.moment.event]}, frame ${stop.moment.frame}`))),
      html(
        "div",
        { class: "row tools" },
        question.trial && html("button", { onclick: () => inTurn(() => lookAt(question)) }, "Look"),
        question.answers.map((answer) => html("button", { onclick: () => stepInTurn("answer", { question: question.id, answer }) }, answer)),
      ),
    );
  $("#waiting").textContent = waiting ? `${waiting} question${waiting > 1 ? "s wait" : " waits"}` : "No question waits";
  $("#waiting").className = waiting ? "warning" : "good";
  $("#next-question").hidden = !waiting;
  $("#questions").replaceChildren(...questions.map(entry));
  $("#remarks").hidden = !remarks.length;
  $("#remarks summary").textContent = `${remarks.length} remark${remarks.length > 1 ? "s" : ""}`;
  $("#remarks div").replaceChildren(...remarks.map((each) => html("p", { class: "soft" }, where(each.where), each.text)));
}

function drawNotInNexus({ not_in_nexus: trials }) {
  const how = "In Nexus, mark the visit's trials, and run the pipeline 'gaitmark use reviewed events' with a step that saves, by batch processing. Then choose Update results.";
  $("#not-in-nexus").hidden = !trials.length;
  $("#not-in-nexus").replaceChildren(html("b", {}, "Nexus does not have the reviewed events yet"), ` in ${trials.join(", ")}. ${how}`);
}

function drawSignature({ signature, record }) {
  const isSigned = signature.status === "signed";
  Object.assign($("#statement"), { textContent: signature.statement, className: isSigned ? "good" : signature.status === "not signed" ? "soft" : "warning" });
  $("#changes").textContent = signature.changes;
  $("#obstacle").textContent = signature.obstacle;
  $("#caution").textContent = signature.caution;
  $("#sign").hidden = isSigned;
  $("#sign button").disabled = Boolean(signature.obstacle);
  Object.assign($("#record"), { hidden: !record, href: linkTo(record), textContent: signature.differences.length ? "Open the draft" : "Open the record" });
  $("#differences").replaceChildren(...signature.differences.map((text) => html("li", {}, text)));
  ifChanged("versions", [signature.versions, state.run], () => drawRecords("#versions", signature.versions));
  $("#record").classList.toggle("primary", isSigned);
}

// Labs use the same file names for every patient, so only the recordings show that this is still the same visit.
function forgetIfOther({ recordings }) {
  if (state.visit?.recordings.some((each) => recordings.includes(each))) return;
  [drawn, plotted] = [{}, {}];
  state.ticked.clear();
  $("#offer").hidden = true;
  $("#plots").replaceChildren();
  if (state.visit) say("");
}

function take(answer) {
  forgetIfOther(answer.visit);
  const visit = (state.visit = answer.visit);
  showStanding(answer);
  takeLines(visit.lines);
  drawList();
  drawDetails(visit);
  ifChanged("conditions", visit.conditions, () => drawConditions(step, (trial) => inTurn(() => openAt(trial))));
  ifChanged("questions", [visit.questions, visit.remarks], () => drawQuestions(visit));
  drawSignature(visit);
  drawNotInNexus(visit);
  ifChanged("history", [visit.history, state.run], () => drawHistory(visit.history, stepInTurn, rework));
  showHistory("#undo-step", "#redo-step", visit);
}

// These two may read other files, so the rest of the screen does not wait for them.
async function plot() {
  const [asked, names] = [member(), state.visit.conditions.filter((each) => each.name !== null).map((each) => each.name)];
  if (!names.includes(plotted.condition)) plotted = {};
  const answer = await ask("consistency", { ...asked, ...plotted });
  if (!answer || asked.file !== member().file) return;
  const open = (stride) => inTurn(() => openAt(stride, { side: stride.side, event: "stride", time_s: stride.time_s }));
  ifChanged("plot", [answer, names], () => drawConsistency(answer, names, open));
}

async function offer() {
  const asked = member();
  const answer = await ask("earlier", asked);
  if (answer && asked.file === member().file) ifChanged("offer", answer, () => drawOffer(answer));
}

// Fetches the visit of a trial, and says whether that worked.
export async function fetchVisit({ file, walker }) {
  const answer = await ask("visit", { file, walker });
  if (!answer) return false;
  take(answer);
  return true;
}

export async function openVisit(trial = state.screen === "trial" ? state.trial : state.visit.member) {
  if (!(await fetchVisit(trial))) return false;
  showScreen("visit");
  drawList();
  drawTicks();
  plot().then(offer);
  return true;
}

export async function step(what, values = {}, trials = []) {
  const answer = await ask("step", { ...member(), revision: state.visit.revision, do: what, values, trials });
  if (answer) {
    say(answer.conflict ?? "");
    take(answer);
    if (answer.suggests_calibration) $("#suggestion").hidden = false;
    if (what === "details") offer();
    else plot();
  }
  return Boolean(answer) && !answer.conflict;
}

const stepInTurn = (...what) => inTurn(() => step(...what));

// The run takes a while, and the reviewer may have gone on to another visit by its end.
async function rework(visit) {
  const askedFor = state.visit.recordings;
  if (!(await runToItsEnd("rework", { ...member(), visit }))) return;
  await inTurn(() => askedFor.some((each) => state.visit?.recordings.includes(each)) && step("compare", { visit, again: "yes" }));
}

export async function lookAt(question) {
  state.question = question.id;
  if (question.trial) await openAt(question.trial, question.moment);
}

// Goes through the questions that wait, and through nothing else.
export async function nextQuestion(direction = 1) {
  if (state.screen === "trial" && !(await fetchVisit(state.trial))) return;
  const questions = state.visit.questions.flatMap(stopsOf);
  const at = questions.findIndex((each) => each.id === state.question);
  const question = questions.at(at < 0 ? Math.min(direction, 0) : (at + direction) % questions.length);
  state.question = question?.id;
  if (question?.moment) return lookAt(question);
  await openVisit();
  const entry = [...document.querySelectorAll("[data-question]")].find((each) => each.dataset.question === question?.id);
  (entry?.querySelector("button") ?? $("#waiting")).focus();
}

export async function goToSignature() {
  if (await openVisit()) $($("#sign").hidden ? "#record" : "#signer").focus();
}

async function sign(name) {
  // The signature is for the results as a run gives them, so that run must have finished.
  const shown = JSON.stringify([state.visit.revision, state.visit.conditions]);
  while (state.standing.outdated && !state.standing.trouble) {
    await new Promise((done) => setTimeout(done, 100));
    if (!(await fetchVisit(member()))) return;
  }
  if (shown !== JSON.stringify([state.visit.revision, state.visit.conditions])) return say("The results have just changed. Look at them again, and then sign.");
  if (await step("sign", { name, basis: state.visit.signature.basis })) $("#record").focus();
}

export function listenToVisit() {
  for (const field of fields()) {
    const name = field.dataset.detail;
    keepText(field, { name, owners: () => state.visit?.recordings ?? [], save: (text) => step("details", { [name]: text }) });
  }
  onChoice($("#join"), (person) => stepInTurn("details", { person }));
  $("#plot-condition").onchange = ({ target }) => ((plotted = { condition: target.value }), plot());
  $("#plot-context").onchange = ({ target }) => ((plotted = { condition: $("#plot-condition").value, context: target.value }), plot());
  $("#sign").onsubmit = (submit) => {
    submit.preventDefault();
    inTurn(() => {
      const [unsaved] = unsavedFields();
      if (unsaved) return unsaved.focus(), say("What you typed here is not saved. Save or correct it first.");
      return sign($("#signer").value);
    });
  };
  keepInTab("#signer");
  listenToTicked(stepInTurn);
}
