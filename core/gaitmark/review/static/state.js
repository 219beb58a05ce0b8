// What the page shows now, and the clock that goes with it.

export const state = {
  screen: "start", // Or setup, visit, or trial.
  lab: { profile: "", norms: "", problem: "" }, // What this PC remembers.
  inUse: null, // The profile and norms of the run that this tab shows.
  run: "", // The run that this tab shows.
  standing: {}, // Whether the results follow the edits.
  visit: null,
  ticked: new Set(), // The trials that are chosen on the visit's screen.
  question: null, // The one that N went to last.
  trials: [], // In the list's order.
  trial: null,
  signals: null,
  findings: null,
  around: null, // The time around which a long trial was asked for.
  cursor: 0, // A capture frame.
  view: [0, 1], // The seconds that the timeline shows.
  choice: null, // The chosen event or stride: its side, event and time.
};

export const keyOf = (trial) => `${trial.walker} ${trial.file}`;
export const timeOf = (frame) => (frame - 1) / state.signals.rate_hz;
export const frameOf = (time) => Math.floor(time * state.signals.rate_hz + 0.501) + 1;
export const lastFrame = () => state.signals.first_frame + state.signals.frames - 1;
export const loadedSpan = () => [timeOf(state.signals.first_frame), timeOf(lastFrame())];
export const isSame = (a, b) => Boolean(a && b) && a.side === b.side && a.event === b.event && Math.abs(a.time_s - b.time_s) < 1e-4;
export const chosen = () => state.findings && [...state.findings.events, ...state.findings.doubts, ...state.findings.strides].find((each) => isSame(each, state.choice));
export const needsLook = (trial) => !trial.reviewed && !trial.set_aside && trial.to_check + trial.warnings > 0;
