// Numbers, places and layers put into words.

import { atlas, interval, isFitted, places, siteName, status, value } from "atlas/data.js";

export const MONTHS = [
  ...["January", "February", "March", "April", "May", "June"],
  ...["July", "August", "September", "October", "November", "December"],
];
const SIGNED = ["anomaly", "circulation_effect", "anomaly_mean", "lag1_correlation"];

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const minus = (number) => String(number).replace("-", "−");
export const percent = (fraction) => `${+(100 * fraction).toFixed(4)}%`;
export const unitsOf = (name) => (name.includes("skill") ? "%" : atlas.variables[name].units);

export function fixed(number, decimals, signed = false) {
  if (Number.isNaN(number)) return "–";
  return (signed && number > 0 ? "+" : "") + minus(number.toFixed(decimals));
}

/** A variable's value to the precision that the page holds, without units. */
export function figure(name, view) {
  const number = value(name, view);
  const { decimals } = atlas.variables[name];
  if (name.includes("skill")) return fixed(100 * number, decimals - 2, name.endsWith("skill"));
  return fixed(number, decimals, SIGNED.includes(name));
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
  const { method } = interval(name, view);
  return `${percent(atlas.confidence)} interval ${bounds(name, view)}, ${method}`;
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
  return {
    annual_return_level: `Annual ${years(view)} level`,
    monthly_return_level: `Monthly ${years(view)} level in ${MONTHS[view.month]}`,
    anomaly: `Anomaly under type ${view.type}`,
    circulation_effect: `Circulation effect of type ${view.type}`,
    quantile_skill: "Skill at the 0.9 quantile",
    crps_skill: "Skill by CRPS",
    status: "Status of the fit",
  }[view.layer];
}

/** The value of the view's layer at its place, or the reason that there is none. */
export function reading(view) {
  const { layer, place } = view;
  const outcome = atlas.statuses[status(place)].label.toLowerCase();
  if (layer === "status") return outcome;
  if (!isFitted(place)) return `no result (${outcome})`;
  if (Number.isNaN(value(layer, view))) {
    if (layer === "monthly_return_level") return "no value (month never observed)";
    return layer.endsWith("skill") ? "not scored" : "no value (no months of this type)";
  }
  let note;
  if (layer.endsWith("level")) note = intervalNote(layer, view);
  else if (layer.endsWith("skill")) note = `standard error ${amount(`${layer}_standard_error`, view)}`;
  else note = significance(view);
  return `${amount(layer, view)} (${note})`;
}
