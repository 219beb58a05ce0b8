// The column beside the timeline: doubts, parameters, plates, and whose trial it is.

import { $, CONTEXTS, NAMES, SIDES, capital, html, keepingFocus } from "./dom.js";
import { forgetText, showField } from "./fields.js";
import { onChoice } from "./menus.js";
import { chosen, isSame, state, timeOf } from "./state.js";

const MAX_DOUBTS = 60;
const MAX_STRIDES = 16;
const MAX_CONTACTS = 6;
const SOURCES = { plate: "from a plate", stored: "stored in the file", manual: "set by hand", model: "from the markers" };
const named = (each) => html("b", { class: each.side }, `${capital(each.side)} ${NAMES[each.event]}`);

export function drawDoubts(choose, answer) {
  const { doubts, notices } = state.findings;
  const waiting = doubts.filter((doubt) => doubt.waits).length;
  const calm = doubts.length ? "No doubt here needs an answer" : "No event or stride is in doubt";
  const first = Math.max(0, doubts.findIndex((doubt) => isSame(doubt, state.choice)) - MAX_DOUBTS / 2);
  const entries = doubts.slice(first, first + MAX_DOUBTS).map((doubt) => {
    const attributes = { class: "entry", "aria-current": isSame(doubt, state.choice), onclick: () => choose(doubt) };
    return html("button", attributes, named(doubt), `, frame ${doubt.frame}: `, html("span", { class: "soft" }, doubt.doubt + (doubt.waits ? "" : " (needs no answer)")));
  });
  $("#doubts").replaceChildren(
    waiting ? html("h3", {}, `${waiting} to check`) : html("h3", { class: "good" }, calm),
    html("div", { id: "doubt-list" }, entries),
    ...notices.map(({ code, text, waits, answered_by }) =>
      waits
        ? html("p", { class: "warning" }, `${text} `, html("button", { onclick: () => answer(code) }, "I have checked this"))
        : html("p", { class: "soft" }, answered_by ? `${text} This was checked by ${answered_by}.` : text),
    ),
  );
  $("#doubts [aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

export function drawChoice() {
  const choice = chosen();
  const isEvent = Boolean(choice) && choice.event !== "stride";
  for (const button of document.querySelectorAll("[data-needs]")) button.disabled = button.dataset.needs === "event" ? !isEvent : !choice;
  if (!choice) return $("#chosen").replaceChildren(html("span", { class: "soft" }, "Click an event, or press ↓ for the next one."));
  const source = isEvent ? `, ${SOURCES[choice.source] ?? `from the method ${choice.source}`}` : "";
  const confidence = isEvent && choice.source !== "plate" && choice.confidence !== null ? `, confidence ${Math.round(100 * choice.confidence)}%` : "";
  const doubt = choice.doubt ? html("span", { class: "warning" }, ` Check it: ${choice.doubt}.`) : "";
  const whyNot = state.findings.strides.find((each) => isSame(each, choice))?.why_not;
  $("#chosen").replaceChildren(named(choice), ` at frame ${choice.frame} (${choice.time_s.toFixed(3)} s)${source}${confidence}.`, whyNot ? ` It is not counted: ${whyNot}.` : "", doubt);
}

export function drawStrides(choose, change) {
  const { strides, range } = state.findings;
  const own = strides.findIndex((each) => isSame(each, state.choice));
  const first = Math.max(0, (own < 0 ? strides.findIndex((each) => each.end_s > timeOf(state.cursor)) : own) - MAX_STRIDES / 2);
  const entry = (stride) => {
    const attributes = { class: `${stride.side} ${stride.why_not ? "uncounted" : ""}`, "aria-current": stride === strides[own], onclick: () => choose(stride) };
    return html("button", { ...attributes, title: stride.why_not && `Not counted: ${stride.why_not}` }, `${capital(stride.side)[0]} ${stride.time_s.toFixed(2)} s`);
  };
  keepingFocus($("#stride-list"), () => $("#stride-list").replaceChildren(...strides.slice(first, first + MAX_STRIDES).map(entry)));
  showField($("#reason"));
  const stride = strides[own];
  const named = { side: stride?.side, event: "stride", time_s: stride?.time_s };
  $("#leave-stride").hidden = !stride || stride.left_out;
  $("#leave-stride").onsubmit = async (submit) => {
    submit.preventDefault();
    document.activeElement.blur();
    if (await change({ action: "remove", ...named, value: $("#reason").value })) forgetText($("#reason"));
  };
  Object.assign($("#count-stride"), { hidden: !stride?.left_out, onclick: () => change({ action: "accept", ...named }) });
  $("#range").textContent = range ? `Counted from ${range[0].toFixed(2)} to ${range[1].toFixed(2)} s.` : "";
  $("[data-command=wholeTrial]").hidden = !range;
}

export function drawParameters() {
  const cells = (tag, values) => values.map((value, at) => html(tag, { class: SIDES[at] }, value === "" ? "–" : value));
  const tables = state.findings.parameters.flatMap(({ context, strides, rows }) => [
    html("h3", {}, CONTEXTS[context]),
    html(
      "table",
      {},
      html("tr", {}, html("th", {}, "Mean of this trial"), cells("th", ["Left", "Right"])),
      html("tr", {}, html("td", {}, "Strides counted"), cells("td", strides)),
      rows.map(([label, unit, ...values]) => html("tr", {}, html("td", {}, `${label} `, html("span", { class: "soft" }, unit)), cells("td", values))),
    ),
  ]);
  $("#parameters").replaceChildren(...(tables.length ? tables : [html("h3", {}, "No strides")]));
}

export function drawPlates(overrule) {
  const away = (contact) => Math.abs((contact.start_s + contact.end_s) / 2 - timeOf(state.cursor));
  const contacts = state.findings.contacts.filter((each) => !each.is_part);
  const nearest = new Set(contacts.toSorted((a, b) => away(a) - away(b)).slice(0, MAX_CONTACTS));
  const rows = contacts.filter((contact) => nearest.has(contact)).flatMap((contact) => {
    const used = ["Not used", `Only its ${NAMES[contact.used[0]]} is used`, "Used"][contact.used.length];
    const choices = { "": "Overrule…", left: "Use for left", right: "Use for right", invalid: "Do not use" };
    const label = `${contact.neighbour ? `Plates ${contact.plate} and ${contact.neighbour}` : `Plate ${contact.plate}`} at ${contact.start_s.toFixed(2)} s`;
    const select = html("select", { "aria-label": `Overrule ${label}` }, Object.entries(choices).map(([value, text]) => html("option", { value }, text)));
    onChoice(select, (side) => overrule(contact, side));
    return [html("div", { class: "row" }, html("b", { class: contact.side ?? "" }, label), select), html("div", { class: "soft" }, `${used}: ${contact.reason}.`)];
  });
  const title = contacts.length > MAX_CONTACTS ? "Plates near the cursor" : "Plates";
  keepingFocus($("#plates"), () => $("#plates").replaceChildren(...(rows.length ? [html("h3", {}, title), ...rows] : [])));
}

export function drawGrouping() {
  for (const field of document.querySelectorAll("[data-states]")) showField(field, state.trial[field.dataset.states]);
  $("#left-out").checked = state.trial.set_aside === "trial_left_out";
}
