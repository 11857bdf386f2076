// The chosen cell or site: its return levels through the year, its model and its diagnostics.

import { BLUE, VERMILION } from "atlas/colours.js";
import { atlas, interval, isCalibrated, isFitted, leading } from "atlas/data.js";
import { range, siteName, value } from "atlas/data.js";
import { byId, element, setTable, setText } from "atlas/dom.js";
import { AXIS, literal, plot } from "atlas/plots.js";
import * as words from "atlas/words.js";

const { MONTHS, amount, pValue } = words;
const [ANNUAL, MONTHLY] = ["annual_return_level", "monthly_return_level"].map(leading);
const titled = (level) => words.capitalised(isCalibrated ? `calibrated ${level}` : level);
const TERMS = { "": "mean", trend: "trend", trend2: "trend squared" };

function band(x, bounds, fillcolor) {
  return {
    x: [...x, ...x.toReversed()],
    y: [...bounds.map(({ lower }) => lower), ...bounds.map(({ upper }) => upper).reverse()],
    mode: "none",
    fill: "toself",
    fillcolor,
    hoverinfo: "skip",
  };
}

/** A band for each unbroken run of observed months; a lone month's is given some width. */
function monthlyBands(months) {
  const runs = [[]];
  for (const view of months) {
    if (Number.isNaN(value(MONTHLY, view))) runs.push([]);
    else runs.at(-1).push(view);
  }
  return runs
    .filter((run) => run.length)
    .map((run) => {
      const ends = [run[0], ...run, run.at(-1)];
      const x = [run[0].month - 0.15, ...run.map(({ month }) => month), run.at(-1).month + 0.15];
      const bounds = ends.map((view) => interval(MONTHLY, view));
      return band(x, bounds, `${BLUE}30`);
    });
}

function drawLevels(view) {
  const months = range(12).map((month) => ({ ...view, month }));
  const [annual, across] = [interval(ANNUAL, view), [-0.5, 11.5]];
  const confidence = `${words.percent(atlas.confidence)} interval`;
  setText("levels-title", titled(`${words.years(view)} level through the year`));
  setText("levels-note", `Bands: ${confidence}s. ${atlas.model.trendNote}`);
  setTable(
    "levels-table",
    ["Month", "Level", confidence],
    months.map((at) => [
      MONTHS[at.month],
      amount(MONTHLY, at),
      Number.isNaN(value(MONTHLY, at)) ? "never observed" : words.bounds(MONTHLY, at),
    ]),
  );
  const note = (at) => `${MONTHS[at.month]}: ${amount(MONTHLY, at)} (${words.bounds(MONTHLY, at)})`;
  const lines = [
    {
      name: "Monthly level",
      x: range(12),
      y: months.map((at) => value(MONTHLY, at)),
      text: months.map((at) => literal(note(at))),
      hoverinfo: "text",
      mode: "lines+markers",
      line: { color: BLUE, width: 2 },
      marker: { size: range(12).map((month) => (month === view.month ? 12 : 7)), opacity: 1 },
    },
    {
      name: "Annual level",
      x: across,
      y: across.map(() => value(ANNUAL, view)),
      hoverinfo: "skip",
      mode: "lines",
      line: { color: VERMILION, width: 2, dash: "dash" },
    },
  ];
  const bands = [band(across, [annual, annual], `${VERMILION}20`), ...monthlyBands(months)];
  const letters = byId("levels").clientWidth < 420 ? 1 : 3;
  const ticktext = MONTHS.map((month) => month.slice(0, letters));
  const title = { text: literal(`${words.capitalised(atlas.quantity)} (${atlas.units})`) };
  return plot("levels", [...bands.map((trace) => ({ ...trace, showlegend: false })), ...lines], {
    height: 320,
    margin: { l: 50, r: 8, t: 28, b: 26 },
    showlegend: true,
    legend: { orientation: "h", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    hoverdistance: 60,
    xaxis: { ...AXIS, range: across, tickvals: range(12), ticktext, tickangle: 0, showgrid: false },
    yaxis: { ...AXIS, rangemode: "tozero", title: { ...title, font: { size: 12 } } },
  });
}

function termLabel(name) {
  const [parameter, part = ""] = name.split("_");
  const logged = parameter === "scale" && atlas.model.scaleLink === "log";
  const harmonic = part.replace(/^(cos|sin)(\d)$/, (_, wave, order) => `${wave} ${2 * order}πt`);
  const label = TERMS[part] ?? harmonic.replace(/^pc/, "PC ");
  return `${logged ? "Log scale" : words.capitalised(parameter)}, ${label}`;
}

function showModel(view) {
  const { terms, termUnits, how } = atlas.model;
  const selected = range(terms.length).filter((term) => value("selected", { ...view, term }));
  setTable(
    "model",
    ["Term", "Estimate", "Std. error"],
    selected.map((term) => {
      const units = termUnits[term].replace("year-1", "yr⁻¹").replace("year-2", "yr⁻²");
      const decimals = terms[term].includes("trend") ? atlas.variables.coefficient.decimals : 4;
      const cell = (name) => words.fixed(value(name, { ...view, term }), decimals);
      const label = termLabel(terms[term]) + (units === "1" ? "" : ` (${units})`);
      return [label, cell("coefficient"), cell("standard_error")];
    }),
  );
  const gumbel = !selected.some((term) => terms[term].startsWith("shape"));
  setText(
    "model-note",
    `Parameters of the GEV distribution of the monthly maximum, ${how}. `,
    "t is the time of year, and a PC is a pressure pattern, in standard deviations. ",
    gumbel ? "The shape is zero (Gumbel)." : "A positive shape is a heavy tail.",
  );
}

/** A diagnostic's value, with whatever must be read beside it. */
function diagnosis(name, view) {
  const [stated, error] = [amount(name, view), `${name}_standard_error`];
  if (name.endsWith("p_value")) return pValue(name, view);
  if (name === "lag1_correlation") return `${stated}, ${pValue("lag1_p_value", view)}`;
  if (name === "exceedances_observed") {
    return `${stated} (${amount("exceedances_expected", view)} expected)`;
  }
  return error in atlas.variables ? `${stated} ± ${amount(error, view)}` : stated;
}

function showDiagnostics(view) {
  const rows = Object.entries(atlas.variables)
    .filter(([name, { diagnostic }]) => diagnostic && !Number.isNaN(value(name, view)))
    .map(([name, { label }]) => [label, diagnosis(name, view)]);
  setTable("diagnostics", [], rows);
}

function cautions(view) {
  const found = atlas.cautions.filter(({ at }) => at(view.place));
  const sentences = found.map(({ clause }) => `Here ${clause}. `);
  if (value("distance", view) >= 0.5) {
    sentences.push(`Values are those of the nearest ${atlas.cell}, ${amount("distance", view)} away.`);
  }
  return sentences;
}

export function drawPlace(view) {
  const [fitted, name] = [isFitted(view.place), siteName(view.place)];
  setText("place-name", name ?? `Cell at ${words.position(view.place)}`);
  setText("place-position", name === undefined ? "" : words.position(view.place));
  setText("place-caution", ...cautions(view));
  const report = atlas.reports[view.place - atlas.places.cellCount];
  byId("place-report").hidden = !report;
  if (report) byId("place-report").firstChild.href = report;
  byId("place-level").hidden = byId("place-results").hidden = !fitted;
  if (!fitted) return undefined;
  setText(
    "place-level",
    titled(`annual ${words.years(view)} level `),
    element("b", {}, amount(ANNUAL, view)),
    ` (${words.intervalNote(ANNUAL, view)})`,
    isCalibrated ? `; raw, ${amount("annual_return_level", view)}` : "",
  );
  showModel(view);
  showDiagnostics(view);
  return drawLevels(view);
}
