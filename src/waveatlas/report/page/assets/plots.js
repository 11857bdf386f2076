// What the plotly charts share.

import { COAST, INK, LAND } from "atlas/colours.js";
import { range } from "atlas/data.js";
import { byId } from "atlas/dom.js";
import { degrees } from "atlas/words.js";

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, scrollZoom: false };
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK };
const MAP_MARGIN = { l: 50, r: 12, t: 4, b: 24, pad: 0, autoexpand: false };

export const AXIS = { fixedrange: true, zeroline: false, linecolor: INK, gridcolor: "#ebebeb" };
export const LABEL = { showarrow: false, bgcolor: "rgba(255,255,255,0.85)" };

/** Plotly reads some HTML in its labels. */
export const literal = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function plot(id, traces, layout) {
  const shared = {
    width: byId(id).clientWidth,
    font: FONT,
    showlegend: false,
    dragmode: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: COAST, font: FONT },
    paper_bgcolor: "rgba(0,0,0,0)",
  };
  return Plotly.react(id, traces, { ...shared, ...layout }, CONFIG);
}

export function landTrace({ land }, fillcolor = LAND) {
  const joined = (axis) => land.flatMap((ring) => [...ring[axis], null]);
  return {
    x: joined(0),
    y: joined(1),
    mode: "lines",
    line: { color: COAST, width: 0.6 },
    fill: "toself",
    fillcolor,
    hoverinfo: "skip",
  };
}

function graticule(low, high, most, hemispheres) {
  const steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90];
  const spacing = steps.find((size) => (high - low) / size <= Math.max(most, 2.5)) ?? 180;
  const first = Math.ceil(low / spacing);
  const tickvals = range(Math.floor(high / spacing) - first + 1).map((n) => (first + n) * spacing);
  return {
    ...AXIS,
    range: [low, high],
    tickvals,
    ticktext: tickvals.map((tick) => degrees(tick, hemispheres)),
    tickangle: 0,
    tickfont: { size: 11 },
    ticks: "outside",
    ticklen: 3,
    showgrid: false,
    mirror: true,
    fixedrange: false,
  };
}

/** Fit a map of `extent`, `aspect` times as tall as wide, to its panel, and its legend to it. */
export function mapLayout(id, extent, aspect, tallest) {
  const { l, r, t, b } = MAP_MARGIN;
  const across = Math.min(byId(id).parentElement.clientWidth - l - r, tallest / aspect);
  byId(`${id}-legend`).style.maxWidth = `${Math.max(across + l + r, 280)}px`;
  return {
    width: across + l + r,
    height: across * aspect + t + b,
    margin: MAP_MARGIN,
    xaxis: graticule(extent.west, extent.east, across / 60, "WE"),
    yaxis: graticule(extent.south, extent.north, (across * aspect) / 45, "SN"),
  };
}
