// @ts-check
// Typed text. It stays with its visit or trial, also over a reload, until it is saved or taken back with Escape.

import { inTurn } from "./api.js";
import { $, html, say } from "./dom.js";

/**
 * @typedef {HTMLInputElement | HTMLTextAreaElement} Field
 * @typedef {{name: string, owners: string[], text: string, refusal: string}} Draft
 * @typedef {object} Place
 * @property {string} name
 * @property {() => string[]} owners Whose text it is. Any one of them is enough to know the owner again.
 * @property {(text: string) => Promise<boolean>} [save] Without it, the text waits for its form's button.
 */

const STORE = "drafts";
/** @type {Draft[]} */
let drafts = JSON.parse(sessionStorage.getItem(STORE) ?? "[]");
/** @type {WeakMap<Element, Place & {saved: string}>} */
const places = new WeakMap();

/** @type {(name: string, owners: string[]) => Draft | undefined} */
const draftAt = (name, owners) => drafts.find((each) => each.name === name && each.owners.some((owner) => owners.includes(owner)));

/** @param {Element} field */
function draftOf(field) {
  const place = places.get(field);
  return place && draftAt(place.name, place.owners());
}

/** @type {(old: Draft | undefined, draft?: Draft) => void} */
function replace(old, draft) {
  drafts = [...drafts.filter((each) => each !== old), ...(draft ? [draft] : [])];
  sessionStorage.setItem(STORE, JSON.stringify(drafts));
}

// The fields on this screen whose text is not saved.
export const unsavedFields = () => /** @type {Field[]} */ ([...document.querySelectorAll(".unsaved")]).filter((each) => !each.closest("[hidden]"));

export function showUnsaved() {
  const refusals = unsavedFields().flatMap((field) => draftOf(field)?.refusal || []);
  $("#refused").hidden = !refusals.length;
  $("#refused").replaceChildren(...refusals.map((text) => html("p", {}, `Not saved. ${text} Escape in its field takes it back.`)));
  document.body.classList.toggle("has-unsaved", unsavedFields().length > 0);
}

/**
 * Draws a field with its draft, or else with its saved value.
 * @type {(field: Field, saved?: string) => void}
 */
export function showField(field, saved) {
  const [place, draft] = [places.get(field), draftOf(field)];
  if (!place) return;
  place.saved = saved ?? place.saved;
  const text = draft?.text ?? place.saved;
  if (field.value !== text) field.value = text;
  field.classList.toggle("unsaved", Boolean(draft && place.save));
  field.setAttribute("aria-invalid", String(Boolean(draft?.refusal)));
  showUnsaved();
}

/** @param {Field} field */
export function forgetText(field) {
  replace(draftOf(field));
  showField(field);
}

/** @type {(field: Field, place: Place) => void} */
function saveField(field, { name, owners, save }) {
  const typedFor = owners();
  inTurn(async () => {
    const draft = draftAt(name, typedFor);
    // If another visit is shown by now, the draft waits for its own.
    if (!save || !draft || draft.refusal || draft !== draftOf(field)) return;
    const isSaved = await save(draft.text);
    const refusal = $("#message span").textContent || "Try again.";
    if (!isSaved) say("");
    if (drafts.includes(draft)) replace(draft, isSaved ? undefined : { ...draft, refusal });
    showField(field);
  });
}

/** @type {(field: Field, place: Place, saved?: string) => Field} */
export function keepText(field, place, saved = "") {
  places.set(field, { ...place, saved });
  field.addEventListener("input", () => {
    replace(draftOf(field), { name: place.name, owners: place.owners(), text: field.value, refusal: "" });
    showField(field);
  });
  /** @type {HTMLElement} */ (field).addEventListener("keydown", ({ key }) => {
    const draft = place.save && draftOf(field);
    if (draft && key === "Escape") forgetText(field);
    if (!draft || key !== "Enter" || field instanceof HTMLTextAreaElement) return;
    replace(draft, { ...draft, refusal: "" });
    saveField(field, place);
  });
  field.addEventListener("blur", () => saveField(field, place));
  showField(field);
  return field;
}

/**
 * For a field that belongs to no patient.
 * @param {string} selector
 */
export const keepInTab = (selector) => keepText($(selector), { name: selector, owners: () => ["tab"] });
