// Requests to gaitmark.

import { $, say } from "./dom.js";
import { state } from "./state.js";

export const token = $("meta[name=token]").content;

// One thing at a time, so that quick key presses build on each other.
let queue = Promise.resolve();
export const inTurn = (work) => (queue = queue.then(work).catch(reportError));

// An error in the page's own code.
function showError(error) {
  say(`This page has met an error of its own (${error?.message ?? error}). Your saved edits are safe. Reload the page, and please report this.`);
}
window.addEventListener("error", (event) => showError(event.error ?? event.message));
window.addEventListener("unhandledrejection", (event) => showError(event.reason));

// Gives the answer, or shows why there is none and gives null.
export async function ask(name, body = {}) {
  let answer;
  try {
    const headers = { "content-type": "application/json", "x-gaitmark-token": token };
    answer = await (await fetch(`/api/${name}`, { method: "POST", headers, body: JSON.stringify({ run: state.run, ...body }) })).json();
  } catch {
    answer = { error: "gaitmark does not answer, so your last step may not be saved. All earlier edits are. Start the review again." };
  }
  if (!answer.error) return answer;
  say(answer.error);
  return null;
}

// Starts a run, shows its progress, and says whether it ended well.
export async function runToItsEnd(name, body) {
  say("");
  return Boolean(await ask(name, body)) && followRun();
}

export async function followRun() {
  const bar = $("#progress");
  bar.removeAttribute("value");
  bar.hidden = false;
  let status;
  while ((status = await ask("progress"))?.running) {
    if (status.total) Object.assign(bar, { max: status.total, value: status.done });
    await new Promise((done) => setTimeout(done, 50));
  }
  bar.hidden = true;
  if (status) say(status.messages.join("\n"));
  return Boolean(status);
}
