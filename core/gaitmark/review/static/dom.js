// Building the page. Text always goes in as text, so a name can never become markup.

export const $ = (selector) => document.querySelector(selector);
export const SIDES = ["left", "right"];
export const NAMES = { initial_contact: "initial contact", foot_off: "foot off", stride: "stride" };
export const CONTEXTS = {
  straight: "Straight walking", turn: "Turning", step: "Steps", slope: "Slope", run: "Running",
  start: "Starting to walk", stop: "Coming to a stop", pause: "Strides with a pause",
};
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Draws a part again, and leaves the keyboard at the same place in it.
export function keepingFocus(part, draw) {
  const controls = () => [...part.querySelectorAll("input, select, button, a")];
  const at = controls().indexOf(document.activeElement);
  draw();
  if (at >= 0) (controls()[at] ?? controls().at(-1))?.focus();
}

export function say(text) {
  $("#message").hidden = !text;
  $("#message span").textContent = text;
}
