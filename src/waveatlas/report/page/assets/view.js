// What the reader is looking at, and its form in the URL.

import * as data from "atlas/data.js";
import { wrapped } from "atlas/words.js";

const { atlas, places } = data;
const { box } = atlas.map;
const MIDDLE = [(box.west + box.east) / 2, (box.south + box.north) / 2];
const LATTICE_VIEWS = ["effect", "pressure", "frequency"];
export const MAX_ZOOM = 16;

function distance(place, lon, lat) {
  return Math.hypot(wrapped(places.lon.at(place) - lon), places.lat.at(place) - lat);
}

/** The first fitted site, or else the fitted cell nearest to the middle of the map. */
function firstPlace() {
  const central = (place) => (data.isFitted(place) ? distance(place, ...MIDDLE) : Infinity);
  return data.sites.find(data.isFitted) ?? data.least(data.placeCount, central) ?? 0;
}

function placeOf(query) {
  const site = places.names.indexOf(query.get("site"));
  if (site >= 0) return data.sites[site];
  const [lat, lon] = (query.get("cell") ?? "").split(",").map(parseFloat);
  return data.least(places.cellCount, (cell) => distance(cell, lon, lat)) ?? firstPlace();
}

/** Keep the zoomed map within the whole one. */
export function framed(zoom, [lon, lat]) {
  const clamp = (number, low, high) => Math.min(Math.max(number, low), high);
  zoom = clamp(zoom, 1, MAX_ZOOM);
  const across = (box.east - box.west) / zoom / 2;
  const up = (box.north - box.south) / zoom / 2;
  lon = clamp(lon, box.west + across, box.east - across);
  lat = clamp(lat, box.south + up, box.north - up);
  const extent = { west: lon - across, east: lon + across, south: lat - up, north: lat + up };
  return { zoom, centre: [lon, lat], extent };
}

/** The view in a URL's fragment. What is missing or wrong there takes its default. */
export function viewOf(fragment) {
  const query = new URLSearchParams(fragment.slice(1));
  const index = (key, { labels }) => {
    const found = labels.indexOf(parseFloat(query.get(key)));
    return found < 0 ? undefined : found;
  };
  const among = (key, names) => (names.includes(query.get(key)) ? query.get(key) : names[0]);
  const place = placeOf(query);
  const period = index("period", data.DIMENSIONS.return_period) ?? atlas.mainPeriod;
  const lowering = (type) => -data.value("anomaly", { place, period, type });
  const [zoom, lat, lon] = (query.get("zoom") ?? "").split(",").map(parseFloat);
  return {
    layer: among("layer", atlas.layers.map(({ name }) => name)),
    lattice: among("lattice", LATTICE_VIEWS),
    place,
    period,
    month: index("month", data.DIMENSIONS.month) ?? 0,
    type: index("type", data.DIMENSIONS.weather_type) ?? data.least(data.typeCount, lowering) ?? 0,
    ...(Number.isFinite(zoom + lat + lon) ? framed(zoom, [lon, lat]) : framed(1, MIDDLE)),
  };
}

/** In the terms of the result files, so that a link outlives a new run. */
export function fragmentOf({ layer, lattice, place, period, month, type, zoom, centre }) {
  const query = new URLSearchParams({ layer, period: atlas.periods[period], month: month + 1, type });
  if (place >= places.cellCount) query.set("site", data.siteName(place));
  else query.set("cell", [places.lat.at(place), wrapped(places.lon.at(place))]);
  if (lattice !== LATTICE_VIEWS[0]) query.set("lattice", lattice);
  if (zoom > 1) query.set("zoom", [zoom, centre[1].toFixed(3), centre[0].toFixed(3)]);
  return `#${query}`.replaceAll("%2C", ",");
}
