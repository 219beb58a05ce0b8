// Every stride of a condition: a dot for each parameter, and a line for each curve.

import { $, CONTEXTS, capital, html, svg } from "./dom.js";

const [WIDTH, LEFT, RIGHT] = [210, 10, 200];
const ROW_Y = { left: 24, right: 40 };
const words = (stride) => `${capital(stride.side)} stride of ${stride.name}, from ${stride.time_s.toFixed(2)} s`;

function range(values, least) {
  const [low, high] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  // A tight axis would make a trifle look like an outlier.
  const margin = Math.max(0.05 * (high - low), (least - high + low) / 2);
  return [low - margin, high + margin];
}

function mark(tag, stride, at, attributes, text, open) {
  const light = (on) => () => document.querySelectorAll(`#plots [data-stride="${at}"]`).forEach((each) => each.classList.toggle("lit", on));
  const style = `stride ${stride.side} ${stride.why_not ? "uncounted" : ""}`;
  const title = svg("title", {}, `${words(stride)}${text}${stride.why_not && `. It is not counted: ${stride.why_not}`}.`);
  return svg(tag, { ...attributes, class: style, "data-stride": at, onclick: () => open(stride), onmouseenter: light(true), onmouseleave: light(false) }, title);
}

function dots({ label, unit, decimals }, column, strides, open) {
  const known = strides.map((stride) => stride.values[column]).filter((value) => value !== null);
  if (!known.length) return null;
  const [low, high] = range(known, Math.max(0.2 * Math.abs(known[0]), 10 ** (1.3 - decimals)));
  const xOf = (value) => LEFT + ((value - low) / (high - low)) * (RIGHT - LEFT);
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} 64`, role: "img", "aria-label": label },
    svg("text", { class: "label", x: LEFT, y: 11 }, `${label} (${unit})`),
    Object.values(ROW_Y).map((y) => svg("path", { class: "grid", d: `M${LEFT} ${y}H${RIGHT}` })),
    [[low, "start"], [(low + high) / 2, "middle"], [high, "end"]].map(([value, anchor]) => svg("text", { x: xOf(value), y: 59, "text-anchor": anchor }, value.toFixed(decimals))),
    strides.map((stride, at) => {
      const value = stride.values[column];
      return value !== null && mark("circle", stride, at, { cx: xOf(value), cy: ROW_Y[stride.side] + 2 * ((at % 3) - 1), r: 4 }, `: ${value.toFixed(decimals)} ${unit}`, open);
    }),
  );
}

function lines({ name, title, unit, ways }, strides, open) {
  const [low, high] = range(strides.flatMap((stride) => stride.curves[name] ?? []).filter((value) => value !== null), unit === "deg" ? 20 : 0.5);
  const yOf = (value) => 104 - ((value - low) / (high - low)) * 88;
  const path = (values) => values.map((value, at) => (value === null ? "" : `${at && values[at - 1] !== null ? "L" : "M"}${(32 + (168 * at) / (values.length - 1)).toFixed(1)} ${yOf(value).toFixed(1)}`)).join("");
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} 120`, role: "img", "aria-label": title },
    svg("text", { class: "label", x: LEFT, y: 11 }, `${title} (${{ deg: "°", uV: "EMG, relative" }[unit] ?? unit})`),
    [[ways[0], 101], [ways[1], 25]].map(([text, y]) => svg("text", { x: RIGHT, y, "text-anchor": "end" }, text)),
    (unit === "uV" ? [] : [[low, 104], [high, 24]]).map(([value, y]) => svg("text", { x: 29, y, "text-anchor": "end" }, value.toFixed(unit === "deg" ? 0 : 1))),
    svg("path", { class: "grid", d: `M32 16V104H200${low < 0 && high > 0 ? `M32 ${yOf(0)}H200` : ""}`, fill: "none" }),
    [[32, "0"], [116, "% cycle"], [198, "100"]].map(([x, text]) => svg("text", { x, y: 116, "text-anchor": "middle" }, text)),
    strides.map((stride, at) => stride.curves[name] && mark("path", stride, at, { d: path(stride.curves[name]) }, "", open)),
  );
}

export function drawConsistency(plot, conditions, open) {
  const options = (select, pairs, value) => {
    select.replaceChildren(...pairs.map(([name, text]) => html("option", { value: name }, text)));
    Object.assign(select, { value, hidden: pairs.length < 2 });
  };
  options($("#plot-condition"), conditions.map((name) => [name, name || "no condition"]), plot.condition);
  options($("#plot-context"), plot.contexts.map((name) => [name, CONTEXTS[name]]), plot.context);
  const figures = (all) => html("div", { class: "figures" }, all);
  $("#plots").replaceChildren(
    plot.strides.length ? figures(plot.parameters.map((each, column) => dots(each, column, plot.strides, open))) : html("p", { class: "soft" }, "There are no strides to show."),
    figures(plot.curves.map((each) => lines(each, plot.strides, open))),
    plot.has_more_curves ? html("p", { class: "soft" }, "The curves are those of the first strides only.") : "",
  );
}
