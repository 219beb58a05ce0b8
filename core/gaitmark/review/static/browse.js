// @ts-check
// The dialog in which a folder or a file is chosen.

import { ask } from "./api.js";
import { $, html } from "./dom.js";

/** @type {Record<string, {title: string, files?: string, takes: (folder: any) => boolean}>} */
const PURPOSES = {
  recordings: { title: "Choose the folder of recordings", takes: () => true },
  profile: { title: "Choose a profile", files: "profiles", takes: () => false },
  norms: { title: "Choose a file of norms", files: "profiles", takes: () => false },
  controls: { title: "Choose a folder of controls, or a file to import", files: "norms", takes: () => true },
  output: { title: "Choose the folder for the results", takes: () => true },
  pipelines: { title: "Choose Nexus's pipeline folder", takes: () => true },
  run: { title: "Choose a folder of earlier results", takes: (folder) => folder.is_run },
};

/**
 * Gives the chosen path, or null.
 * @type {(purpose: string, from: string) => Promise<string | null>}
 */
export function browse(purpose, from) {
  const [dialog, { title, files, takes }] = [$("#browser"), PURPOSES[purpose]];
  return new Promise((answer) => {
    /** @param {string} path */
    const finish = (path) => {
      answer(path);
      dialog.close();
    };
    /** @type {(text: string, act: () => unknown) => HTMLElement} */
    const entry = (text, act) => html("button", { class: "entry", onclick: act }, text);
    /** @param {string} path */
    async function show(path) {
      const folder = await ask("folder", { path });
      if (!folder) return false;
      /** @type {[string[], string[][], string[][]]} */
      const [above, below, named] = [folder.above, folder.folders, files ? folder[files] : []];
      $("#browser-path").textContent = folder.path + (folder.recordings ? ` (${folder.recordings} C3D files)` : "");
      $("#browser-entries").replaceChildren(
        ...above.map((each) => entry(`↑ ${each}`, () => show(each))),
        ...below.map(([name, each]) => entry(`${name}/`, () => show(each))),
        ...named.map(([name, each]) => entry(name, () => finish(each))),
      );
      $("#browser-choose").disabled = !takes(folder);
      $("#browser-choose").onclick = () => finish(folder.path);
      $("#browser-entries button")?.focus();
      return true;
    }
    dialog.querySelector("h2").textContent = title;
    dialog.onclose = () => answer(null);
    $("#browser-cancel").onclick = () => dialog.close();
    dialog.showModal();
    show(from).then((shown) => shown || show(""));
  });
}
