// The chosen weather type: its pressure pattern, and its frequency by season.

import * as colours from "atlas/colours.js";
import { least, range, weather } from "atlas/data.js";
import { byId, element, setText } from "atlas/dom.js";
import { AXIS, LABEL, landTrace, mapLayout, plot } from "atlas/plots.js";
import * as words from "atlas/words.js";

const { lon, lat, scale } = weather;
const ISOBAR_SPACING = 4; // hPa
const SEASONS = { DJF: "Dec–Feb", MAM: "Mar–May", JJA: "Jun–Aug", SON: "Sep–Nov" };
const monthTotal = weather.monthCount.reduce((sum, count) => sum + count);

export const pressureBar = () => colours.colourBar(scale, "Sea level pressure anomaly (hPa)");

export const frequency = (type) =>
  `${weather.monthCount[type]} of ${monthTotal} months (${words.fixed(weather.percent.at(type), 1)}%)`;

/** A type's field, as rows from south to north. */
const rowsOf = ({ at }, type) =>
  lat.map((_, row) => lon.map((_, column) => at((type * lat.length + row) * lon.length + column)));

function pressureTraces(type) {
  const [anomaly, mean] = [rowsOf(weather.anomaly, type), rowsOf(weather.mean, type)];
  const size = scale.edges[1] - scale.edges[0];
  const [start, end] = [scale.edges[0], scale.edges.at(-1)];
  const shared = { type: "contour", x: lon, y: lat, showscale: false, autocontour: false };
  const note = (row, column) =>
    `${words.degrees(lat[row], "SN")} ${words.degrees(lon[column], "WE")}<br>` +
    `${words.fixed(mean[row][column], 1)} hPa ` +
    `(anomaly ${words.fixed(anomaly[row][column], 1, true)} hPa)`;
  const known = mean.flat().filter(Number.isFinite);
  return [
    {
      ...shared,
      z: anomaly,
      contours: { start, end, size, showlines: false },
      zmin: start - size / 2,
      zmax: end + size / 2,
      colorscale: colours.colourscale(scale.colours),
      text: anomaly.map((values, row) => values.map((_, column) => note(row, column))),
      hoverinfo: "text",
    },
    {
      ...shared,
      z: mean,
      contours: {
        start: Math.floor(Math.min(...known) / ISOBAR_SPACING) * ISOBAR_SPACING,
        end: Math.max(...known) + ISOBAR_SPACING,
        size: ISOBAR_SPACING,
        coloring: "none",
      },
      line: { color: "rgba(0,0,0,0.65)", width: 0.8 },
      hoverinfo: "skip",
    },
  ];
}

/** The deepest low and the strongest high. Labelling every isobar would double the time to draw. */
function centres(type) {
  const mean = rowsOf(weather.mean, type);
  const inner = (length) => range(length).slice(1, -1);
  const points = inner(lat.length).flatMap((row) => inner(lon.length).map((col) => [row, col]));
  return Object.entries({ L: 1, H: -1 }).flatMap(([letter, sign]) => {
    const depth = ([row, col]) => {
      const around = mean.slice(row - 1, row + 2).flatMap((near) => near.slice(col - 1, col + 2));
      return around.every((other) => sign * other >= sign * mean[row][col])
        ? sign * mean[row][col]
        : Infinity;
    };
    const [row, col] = points[least(points.length, (index) => depth(points[index]))] ?? [];
    if (row === undefined) return [];
    const text = `<b>${letter}</b> ${mean[row][col].toFixed(0)}`;
    return [{ ...LABEL, x: lon[col], y: lat[row], text }];
  });
}

function drawPressure(type) {
  const { box, aspect } = weather.map;
  const [x0, x1, y0, y1] = weather.waveRegion;
  const fields = weather.monthCount[type] ? pressureTraces(type) : [];
  colours.setLegend(
    "pressure-legend",
    pressureBar(),
    colours.swatch("black", `Isobars, ${ISOBAR_SPACING} hPa apart`, "line"),
    colours.swatch("none", "Mapped region", "outline"),
  );
  return plot("pressure", [...fields, landTrace(weather.map, "rgba(110,105,95,0.22)")], {
    ...mapLayout("pressure", box, aspect, 280),
    annotations: centres(type),
    shapes: [{ type: "rect", x0, x1, y0, y1, line: { color: colours.BLUE, width: 2 } }],
  });
}

function drawSeasons(type) {
  const count = weather.seasons.length;
  const shares = range(count).map((season) => weather.seasonalPercent.at(type * count + season));
  const names = weather.seasons.map((season) => SEASONS[season]);
  const text = shares.map((share) => `${words.fixed(share, 1)}%`);
  const notes = names.map((name, season) => `${text[season]} of ${name} months`);
  byId("seasons").ariaLabel = notes.join(", ");
  const bars = {
    type: "bar",
    x: names,
    y: shares,
    text,
    textposition: "outside",
    cliponaxis: false,
    marker: { color: colours.BLUE },
    hovertext: notes,
    hoverinfo: "text",
  };
  return plot("seasons", [bars], {
    height: 125,
    margin: { l: 4, r: 4, t: 20, b: 22 },
    bargap: 0.45,
    xaxis: { ...AXIS, tickangle: 0, showgrid: false },
    yaxis: { ...AXIS, visible: false, range: [0, Math.max(1, ...shares.filter(Number.isFinite))] },
  });
}

export function drawWeather({ type }) {
  setText("weather-title", `Weather type ${type}`);
  const description = words.capitalised(weather.descriptions[type]);
  setText("weather-description", `${description}; ${frequency(type)}.`);
  return Promise.all([drawPressure(type), drawSeasons(type)]);
}

const thumbnails = new Map();

/** A type's pressure anomaly as a small map. */
export function thumbnail(type) {
  if (thumbnails.has(type)) return thumbnails.get(type);
  const pixels = rowsOf(weather.anomaly, type)
    .reverse()
    .flat()
    .flatMap((number) => [...colours.channels(colours.colourOf(scale, number)), 255]);
  const points = element("canvas", { width: lon.length, height: lat.length });
  const image = new ImageData(new Uint8ClampedArray(pixels), lon.length);
  points.getContext("2d").putImageData(image, 0, 0);

  const size = 128;
  const canvas = element("canvas", { width: size, height: size });
  const pen = canvas.getContext("2d");
  pen.drawImage(points, 0.5, 0.5, lon.length - 1, lat.length - 1, 0, 0, size, size);
  const { west, east, south, north } = weather.map.box;
  for (const [xs, ys] of weather.map.land) {
    const x = (point) => (size * (xs[point] - west)) / (east - west);
    const y = (point) => (size * (north - ys[point])) / (north - south);
    pen.moveTo(x(0), y(0));
    xs.forEach((_, point) => pen.lineTo(x(point), y(point)));
  }
  pen.fillStyle = "rgba(60,55,45,0.3)";
  pen.fill();
  thumbnails.set(type, canvas);
  return canvas;
}
