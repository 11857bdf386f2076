// The chosen place as a tidy CSV table, under the names that the result files use.

import { DIMENSIONS, atlas, isFitted, places, siteName, status, value } from "atlas/data.js";
import { element } from "atlas/dom.js";
import { placeName, wrapped } from "atlas/words.js";

const COLUMNS = ["site", "lat", "lon", "variable", ...Object.keys(DIMENSIONS), "value", "units"];
const OF_ANY_PLACE = ["n_maxima", "n_peaks", "threshold", "distance"]; // even a flagged one

/** Quote text, and keep a spreadsheet from running it as a formula. */
function text(content) {
  const inert = /^[=+\-@\t\r]/.test(content) ? `'${content}` : content;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A view of the place at every combination of the dimensions. */
function combinations(dims, place) {
  return dims
    .map((dim) => DIMENSIONS[dim])
    .reduce(
      (views, { key, labels }) =>
        views.flatMap((view) => labels.map((_, index) => ({ ...view, [key]: index }))),
      [{ place }],
    );
}

function* rows(place) {
  for (const [variable, { dims, decimals, units }] of Object.entries(atlas.variables)) {
    if (["status", "selected"].includes(variable)) continue;
    if (!isFitted(place) && !OF_ANY_PLACE.includes(variable)) continue;
    const views = combinations(dims, place);
    if (views.every((view) => Number.isNaN(value(variable, view)))) continue;
    for (const view of views) {
      const isTerm = dims.includes("term");
      if (isTerm && !value("selected", view)) continue;
      const number = value(variable, view);
      const labels = dims.map((dim) => [dim, DIMENSIONS[dim].labels[view[DIMENSIONS[dim].key]]]);
      yield {
        ...Object.fromEntries(labels),
        variable,
        value: Number.isNaN(number) ? "" : number.toFixed(decimals),
        units: text(isTerm ? atlas.model.termUnits[view.term] : units),
      };
    }
  }
}

function table(place) {
  const { credit, synthetic } = atlas.provenance;
  const shared = {
    site: text(siteName(place) ?? ""),
    lat: places.lat.at(place),
    lon: wrapped(places.lon.at(place)),
    status: atlas.statuses[status(place)].name,
    synthetic: "True",
  };
  const columns = [...COLUMNS, "status", ...(synthetic ? ["synthetic"] : []), "note"];
  const settings = [
    { variable: "confidence", value: atlas.confidence, units: "1" },
    { variable: "significance_level", value: atlas.significanceLevel, units: "1" },
    { variable: "scale_link", note: atlas.model.scaleLink },
    ...(credit?.split("\n") ?? []).map((line) => ({ variable: "credit", note: text(line) })),
  ];
  const lines = [...rows(place), ...settings].map((row) =>
    columns.map((column) => row[column] ?? shared[column] ?? ""),
  );
  return [columns, ...lines].map((line) => `${line.join(",")}\n`).join("");
}

export function download(place) {
  const title = `${atlas.name} ${placeName(place).replaceAll("°", "")}`;
  const stem = title.replace(/[^\p{L}\p{N}.]+/gu, "-").replace(/^[-.]+|-$/g, "");
  const href = URL.createObjectURL(new Blob([table(place)], { type: "text/csv" }));
  element("a", { href, download: `${stem}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
