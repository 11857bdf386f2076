// Numbers, places and layers put into words.

import { atlas, interval, isByMonth, isByType, isFitted } from "atlas/data.js";
import { places, siteName, status, value } from "atlas/data.js";

export const MONTHS = atlas.months;

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const minus = (number) => String(number).replace("-", "−");
export const percent = (fraction) => `${+(100 * fraction).toFixed(4)}%`;
export const unitsOf = (name) =>
  atlas.variables[name].percent ? "%" : atlas.variables[name].units;

export function fixed(number, decimals, signed = false) {
  if (Number.isNaN(number)) return "–";
  return (signed && number > 0 ? "+" : "") + minus(number.toFixed(decimals));
}

/** A variable's value to the precision that the page holds, without units. */
export function figure(name, view) {
  const number = value(name, view);
  const { decimals, percent: inPercent, signed } = atlas.variables[name];
  return inPercent ? fixed(100 * number, decimals - 2, signed) : fixed(number, decimals, signed);
}

export function amount(name, view) {
  if (Number.isNaN(value(name, view))) return "–";
  const units = unitsOf(name);
  return figure(name, view) + ({ "": "", 1: "", "%": "%" }[units] ?? ` ${units}`);
}

export function pValue(name, view) {
  if (Number.isNaN(value(name, view))) return "not tested";
  return value(name, view) === 0 ? "p\u00a0<\u00a00.001" : `p\u00a0=\u00a0${figure(name, view)}`;
}

export function bounds(name, view) {
  const { lower, upper } = interval(name, view);
  return `${fixed(lower, 2)} to ${fixed(upper, 2)} ${atlas.units}`;
}

export function intervalNote(name, view) {
  return `${percent(atlas.confidence)} interval ${bounds(name, view)}`;
}

export function significance(view) {
  if (Number.isNaN(value("p_value", view))) return "not tested";
  const verdict = value("significant", view) ? "significant" : "not significant";
  return `${verdict}, ${pValue("p_value", view)}`;
}

export const wrapped = (lon) => +(((((lon + 180) % 360) + 360) % 360) - 180).toFixed(4);

/** `hemispheres` is "WE" or "SN". */
export function degrees(angle, hemispheres) {
  const rounded = +wrapped(angle).toFixed(3);
  return `${Math.abs(rounded)}°${rounded % 180 ? hemispheres[+(rounded > 0)] : ""}`;
}

export const position = (place) =>
  `${degrees(places.lat.at(place), "SN")} ${degrees(places.lon.at(place), "WE")}`;
export const placeName = (place) => siteName(place) ?? position(place);
export const years = (view) => `${atlas.periods[view.period]}-year`;

export function layerTitle(view) {
  const label = atlas.variables[view.layer].label.replace("return level", `${years(view)} level`);
  const title = `calibrated_${view.layer}` in atlas.variables ? `${label} (raw)` : label;
  if (isByMonth(view.layer)) return `${title} in ${MONTHS[view.month]}`;
  return isByType(view.layer) ? `${title} under type ${view.type}` : title;
}

/** The value of the view's layer at its place, or the reason that there is none. */
export function reading(view) {
  const { layer, place } = view;
  const outcome = atlas.statuses[status(place)].label.toLowerCase();
  if (layer === "status") return outcome;
  if (!isFitted(place)) return `no result (${outcome})`;
  if (Number.isNaN(value(layer, view))) {
    if (isByMonth(layer)) return "no value (month never observed)";
    if (isByType(layer)) return "no value (no months of this type)";
    return atlas.variables[layer].diagnostic ? "not scored" : "no value";
  }
  const [error, stated] = [`${layer}_standard_error`, amount(layer, view)];
  if (`${layer}_lower` in atlas.variables) return `${stated} (${intervalNote(layer, view)})`;
  if (error in atlas.variables) return `${stated} (standard error ${amount(error, view)})`;
  return isByType(layer) ? `${stated} (${significance(view)})` : stated;
}
