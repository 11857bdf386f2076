// The map of the sea: one layer over a grid's cells or at the stations.

import * as colours from "atlas/colours.js";
import { atlas, cells, field, grid, isFitted, least, placeCount, places } from "atlas/data.js";
import { isByType, range, siteName, sites, status } from "atlas/data.js";
import { ARROWS, byId, element, hideTooltip, setText, showTooltip } from "atlas/dom.js";
import { LABEL, landTrace, literal, mapLayout, plot } from "atlas/plots.js";
import { MAX_ZOOM, framed } from "atlas/view.js";
import * as words from "atlas/words.js";

const MOST_LABELS = 25;
const land = landTrace(atlas.map, atlas.coversLand ? colours.LAND : colours.LAND_SHADE);
const lonLat = (place) => [places.lon.at(place), places.lat.at(place)];

export const scaleOf = (layer, view) =>
  atlas.layers.find(({ name }) => name === layer).scales[view.period];

export const dotKey = () =>
  colours.swatch(colours.INK, `Significant at ${words.percent(atlas.significanceLevel)}`, "dot");

/** The layer's colours, and the index among them of each place's. */
function paint(view) {
  if (view.layer === "status") {
    return { palette: colours.STATUS_COLOURS, shades: range(placeCount).map(status) };
  }
  const scale = scaleOf(view.layer, view);
  const values = field(view.layer, view);
  const palette = [...scale.colours, colours.NO_VALUE, colours.FLAGGED];
  const shades = range(placeCount).map((place) => {
    if (!isFitted(place)) return palette.length - 1;
    return Number.isNaN(values(place)) ? palette.length - 2 : colours.step(scale, values(place));
  });
  return { palette, shades };
}

function cellsTrace({ palette, shades }) {
  return {
    type: "heatmap",
    x: grid.lonEdges,
    y: grid.latEdges,
    z: cells.map((row) => row.map((place) => shades[place] ?? null)),
    zmin: 0,
    zmax: palette.length - 1,
    colorscale: colours.colourscale(palette),
    showscale: false,
    hoverinfo: "none",
    hoverongaps: false,
  };
}

function sitesTrace({ palette, shades }) {
  const fill = sites.map((place) => palette[shades[place]]);
  const marker = grid
    ? { size: 9, symbol: "diamond", color: "white" }
    : { size: sites.length > 200 ? 9 : 16, color: fill };
  return {
    x: sites.map(places.lon.at),
    y: sites.map(places.lat.at),
    customdata: sites,
    mode: "markers",
    marker: { ...marker, line: { color: colours.INK, width: 1.2 } },
    hoverinfo: "none",
  };
}

/** Dots as two paths, dark and light: thousands of markers would take a second to draw. */
function dots(view, { palette, shades }, cellPixels) {
  const significant = field("significant", view);
  const dark = palette.map(colours.isDark);
  const paths = ["", ""];
  for (let place = 0; place < (grid ? places.cellCount : placeCount); place++) {
    if (significant(place) && isInside(place, view.extent)) {
      paths[+dark[shades[place]]] += `M${lonLat(place)}Z`;
    }
  }
  const width = Math.min(4.5, Math.max(0.8, cellPixels / 3.5));
  return [colours.INK, "white"]
    .map((color, index) => ({ type: "path", path: paths[index], line: { color, width } }))
    .filter(({ path }) => path);
}

function choiceMarks(view, cellPixels) {
  if (!isInside(view.place, view.extent)) return [];
  const half = Math.max(6, Math.min(cellPixels / 2, 13));
  const ring = {
    type: "circle",
    xsizemode: "pixel",
    ysizemode: "pixel",
    xanchor: places.lon.at(view.place),
    yanchor: places.lat.at(view.place),
    x0: -half,
    x1: half,
    y0: -half,
    y1: half,
  };
  return [
    { ...ring, line: { color: "white", width: 5 } },
    { ...ring, line: { color: "black", width: 2.2 } },
  ];
}

function isInside(place, { west, east, south, north }) {
  const [lon, lat] = lonLat(place);
  return lon >= west && lon <= east && lat >= south && lat <= north;
}

/** Site names, each on the side that has room, leaving out any that would cover another. */
function labels(view, { width, height }) {
  const { west, east, south, north } = view.extent;
  const candidates = sites.filter((place) => isInside(place, view.extent));
  const taken = [];
  return [view.place, ...(candidates.length > MOST_LABELS ? [] : candidates)].flatMap((place) => {
    if (!candidates.includes(place)) return [];
    const [x, y] = lonLat(place);
    const letters = [...siteName(place)];
    const text = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : letters.join("");
    const side = x - west < east - x ? 1 : -1;
    const half = 3.5 * text.length + 4;
    const across = (width * (x - west)) / (east - west) + side * (half + 15);
    const up = (height * (y - south)) / (north - south);
    const covers = (other) =>
      Math.abs(other.up - up) < 20 && Math.abs(other.across - across) < other.half + half;
    if (taken.some(covers)) return [];
    taken.push({ across, up, half });
    const anchor = { xanchor: side > 0 ? "left" : "right", xshift: side * 15 };
    return [{ ...LABEL, x, y, text: literal(text), ...anchor }];
  });
}

function showLegend(view, { palette, shades }) {
  const present = new Set(shades);
  if (view.layer === "status") {
    const keys = atlas.statuses.map(
      ({ label }, code) => present.has(code) && colours.swatch(palette[code], label),
    );
    return colours.setLegend("map-legend", ...keys);
  }
  const units = words.unitsOf(view.layer);
  const level = `Change in the monthly ${words.years(view)} level`;
  let quantity = isByType(view.layer) ? level : words.capitalised(atlas.quantity);
  if (units === "%") quantity = "Gain over the seasonal model";
  if (units === "km") quantity = "Distance";
  const label = view.layer === "calibration_factor" ? "Factor" : `${quantity} (${units})`;
  colours.setLegend(
    "map-legend",
    colours.colourBar(scaleOf(view.layer, view), label, units === "%" ? 100 : 1),
    isByType(view.layer) && dotKey(),
    present.has(palette.length - 2) && colours.swatch(colours.NO_VALUE, "No value"),
    present.has(palette.length - 1) && colours.swatch(colours.FLAGGED, "Flagged: no result"),
  );
}

export function drawMap(view) {
  const painted = paint(view);
  const layout = mapLayout("map", view.extent, atlas.map.aspect, 580);
  const cellDegrees = grid ? grid.lonEdges[1] - grid.lonEdges[0] : Infinity;
  const cellPixels = (layout.width * cellDegrees) / (view.extent.east - view.extent.west);
  setText("map-title", words.layerTitle(view));
  setText("readout", element("b", {}, words.placeName(view.place)), `: ${words.reading(view)}`);
  showLegend(view, painted);
  byId("zoom-in").ariaDisabled = view.zoom >= MAX_ZOOM;
  byId("zoom-out").ariaDisabled = view.zoom <= 1;
  return plot("map", [...(grid ? [cellsTrace(painted)] : []), land, sitesTrace(painted)], {
    ...layout,
    dragmode: view.zoom > 1 ? "pan" : false, // so that a finger on the whole map scrolls the page
    hoverdistance: grid ? 4 : 14,
    plot_bgcolor: grid ? colours.NO_DATA : "#f3f8fb",
    annotations: labels(view, layout),
    shapes: [
      ...(isByType(view.layer) ? dots(view, painted, cellPixels) : []),
      ...choiceMarks(view, cellPixels),
    ],
  });
}

/** The nearest cell or station in an arrow's direction, preferring those straight ahead. */
function neighbour(from, [down, right]) {
  return least(grid ? places.cellCount : placeCount, (place) => {
    const east = places.lon.at(place) - places.lon.at(from);
    const south = places.lat.at(from) - places.lat.at(place);
    const ahead = east * right + south * down;
    return ahead > 0 ? ahead + 3 * Math.abs(east * down + south * right) : Infinity;
  });
}

/** Choose a place, moving a zoomed map to it if need be. */
export function goTo(place, view) {
  if (isInside(place, view.extent)) return { place };
  return { place, ...framed(view.zoom, lonLat(place)) };
}

export function connectMap(current, change) {
  const map = byId("map");
  const placeAt = ([{ customdata: site, pointIndex: cell }]) => site ?? cells[cell[0]][cell[1]];
  map.on("plotly_click", ({ points }) => change({ place: placeAt(points) ?? current().place }));
  map.on("plotly_unhover", hideTooltip);
  map.on("plotly_hover", ({ points, event }) => {
    const view = { ...current(), place: placeAt(points) };
    if (view.place !== null) showTooltip(event, words.placeName(view.place), words.reading(view));
  });
  map.on("plotly_relayout", () => {
    const middle = ({ range: [low, high] }) => (low + high) / 2;
    change(framed(current().zoom, [middle(map.layout.xaxis), middle(map.layout.yaxis)]));
  });
  map.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    const view = current();
    change(goTo(neighbour(view.place, ARROWS[event.key]) ?? view.place, view));
  });
  const zoomBy = (factor) => () => {
    const { zoom, centre, place, extent } = current();
    change(framed(zoom * factor, isInside(place, extent) ? lonLat(place) : centre));
  };
  byId("zoom-in").addEventListener("click", zoomBy(2));
  byId("zoom-out").addEventListener("click", zoomBy(1 / 2));
}
