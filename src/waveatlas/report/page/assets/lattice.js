// The lattice of weather types: a radio group, coloured by effect, pressure or frequency.

import * as colours from "atlas/colours.js";
import { atlas, isByType, isFitted, range, typeCount, value, weather } from "atlas/data.js";
import { ARROWS, byId, element, hideTooltip, setText, showTooltip } from "atlas/dom.js";
import { dotKey, scaleOf } from "atlas/map.js";
import { frequency, pressureBar, thumbnail } from "atlas/weather.js";
import * as words from "atlas/words.js";

const nodes = range(typeCount).map((type) =>
  element("button", { type: "button", role: "radio", value: type }),
);

/** The lattice shows the anomaly, unless the map is showing the circulation effect. */
export const byType = (view) => ({ ...view, layer: isByType(view.layer) ? view.layer : "anomaly" });
const effectName = (view) => atlas.variables[view.layer].label;

export const effectAtPlace = (view) =>
  `${effectName(view)} at ${words.placeName(view.place)}: ${words.reading(view)}`;

/** For each thing that the lattice can show: its title, legend and the look of a node. */
const SHOWS = {
  effect: (view) => ({
    title: `${effectName(view)} at ${words.placeName(view.place)}`,
    legend: [
      colours.colourBar(
        scaleOf(view.layer, view),
        `Change in the monthly ${words.years(view)} level (${atlas.units})`,
      ),
      dotKey(),
      isFitted(view.place)
        ? weather.monthCount.includes(0) && colours.swatch(colours.NO_VALUE, "No months")
        : colours.swatch(colours.NO_VALUE, "No result here"),
    ],
    node: (type) => ({
      colour: colours.colourOf(scaleOf(view.layer, view), value(view.layer, { ...view, type })),
      content: words.figure(view.layer, { ...view, type }),
      dotted: value("significant", { ...view, type }) === 1,
    }),
  }),
  pressure: () => ({
    title: "Pressure pattern of each type",
    legend: [pressureBar()],
    node: (type) => ({ colour: "#ffffff", content: thumbnail(type) }),
  }),
  frequency: () => ({
    title: "Frequency of each type",
    legend: [colours.colourBar(weather.frequencyScale, "Share of all months (%)")],
    node: (type) => ({
      colour: colours.colourOf(weather.frequencyScale, weather.percent.at(type)),
      content: words.fixed(weather.percent.at(type), 1),
    }),
  }),
};

const describe = (view) => [`Weather type ${view.type}`, effectAtPlace(view), frequency(view.type)];

export function drawLattice(chosen) {
  const view = byType(chosen);
  const shown = SHOWS[view.lattice](view);
  setText("lattice-title", shown.title);
  setText("weather-effect", `${effectAtPlace(view)}.`);
  colours.setLegend("lattice-legend", ...shown.legend);
  nodes.forEach((node, type) => {
    const { colour, content, dotted = false } = shown.node(type);
    node.replaceChildren(element("small", {}, type), element("span", {}, content));
    node.style.background = colour;
    node.style.color = colours.isDark(colour) ? "white" : "black";
    node.classList.toggle("significant", dotted);
    node.ariaChecked = type === view.type;
    node.ariaLabel = describe({ ...view, type }).join(". ");
    node.tabIndex = type === view.type ? 0 : -1;
  });
}

export function connectLattice(current, change) {
  const lattice = byId("lattice");
  lattice.style.setProperty("--columns", weather.columns);
  lattice.append(...nodes);
  lattice.addEventListener("pointerleave", hideTooltip);
  nodes.forEach((node, type) => {
    node.addEventListener("click", () => change({ type, layer: byType(current()).layer }));
    node.addEventListener("pointermove", (event) => {
      showTooltip(event, ...describe({ ...byType(current()), type }));
    });
    node.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key] || event.altKey || event.metaKey) return;
      event.preventDefault();
      const [down, right] = ARROWS[event.key];
      const next = nodes[type + down * weather.columns + right];
      next?.focus();
      next?.click();
    });
  });
}
