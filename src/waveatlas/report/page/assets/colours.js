// Stepped colour scales, as layers.py describes them, and their legends.

import { atlas } from "atlas/data.js";
import { element, setText } from "atlas/dom.js";
import { minus } from "atlas/words.js";

export const INK = "#222222";
export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const LAND = "#ddd9cf";
export const LAND_SHADE = "rgba(0,0,0,0.09)"; // where a field goes on beneath
export const NO_DATA = "#e6e3db"; // near to land, and unlike the white of a zero anomaly
export const COAST = "#5c5a55";
export const FLAGGED = "#737373";
export const NO_VALUE = "#c4c4c4";
// A station without data must stand out from the land, which a cell without data need not.
export const STATUS_COLOURS = atlas.statuses.map(({ name, colour }) =>
  name === "land" ? NO_VALUE : colour,
);

/** The index into `scale.colours` of a number. */
export function step({ edges }, number) {
  let index = 0;
  while (index < edges.length && number >= edges[index]) index++;
  return index;
}

export const colourOf = (scale, number) =>
  Number.isNaN(number) ? NO_VALUE : scale.colours[step(scale, number)];

export const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

/** Whether white has more contrast than black on a colour, by WCAG's luminance. */
export function isDark(hex) {
  const [red, green, blue] = channels(hex).map((channel) => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.18;
}

/** For plotly: the colours evenly spread, so that the n-th of as many values takes the n-th. */
export const colourscale = (colours) =>
  colours.map((colour, index) => [index / (colours.length - 1), colour]);

function patch(className, colour) {
  const made = element("i", { className });
  made.style.background = colour;
  return made;
}

/** `factor` turns the scale's numbers into those of its labels. */
export function colourBar(scale, label, factor = 1) {
  const { edges, colours } = scale;
  const ticks = scale.ticks.map((tick) => {
    const made = element("span", {}, minus(+(factor * tick).toPrecision(10)));
    made.style.left = `${(100 * (tick - edges[0])) / (edges.at(-1) - edges[0])}%`;
    return made;
  });
  const steps = colours.slice(1, -1).map((colour) => patch("step", colour));
  if (scale.under) steps.push(patch("under", colours[0]));
  if (scale.over) steps.push(patch("over", colours.at(-1)));
  return element(
    "div",
    { className: "colour-bar" },
    element("div", { className: "steps" }, ...steps),
    element("div", { className: "ticks" }, ...ticks),
    element("div", {}, label),
  );
}

export const swatch = (colour, label, shape = "swatch") =>
  element("span", { className: "key" }, patch(shape, colour), label);

/** Fill a legend with those of `parts` that apply. */
export const setLegend = (id, ...parts) => setText(id, ...parts.filter(Boolean));
