// @ts-check
// The address says what a tab shows, so that a reload comes back to it. It holds no name, since browsers keep it.

import { keyOf, state } from "./state.js";

/** @param {{file: string, walker: number}} trial */
export const markOf = (trial) => [...keyOf(trial)].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 7).toString(36);

export function readAddress() {
  const parts = new URLSearchParams(location.hash.slice(1));
  return { run: parts.get("run") ?? "", screen: parts.get("screen") ?? "", mark: parts.get("trial") ?? "" };
}

export function writeAddress() {
  /** @type {{screen: string, run: string, trial: any, visit: any}} */
  const { screen, run, trial, visit } = state;
  const shown = screen === "trial" ? trial : visit?.member;
  const parts = new URLSearchParams({ run, screen, trial: shown ? markOf(shown) : "" });
  history.replaceState(null, "", `#${parts}`);
}
