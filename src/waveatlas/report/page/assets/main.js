// Holds the view, and redraws the panels that a change to it touches.

import { leading, places, siteName, sites } from "atlas/data.js";
import { drawDesign } from "atlas/design.js";
import { byId, hideTooltip } from "atlas/dom.js";
import { download } from "atlas/download.js";
import { connectLattice, drawLattice } from "atlas/lattice.js";
import { connectMap, drawMap, goTo } from "atlas/map.js";
import { drawPlace } from "atlas/place.js";
import { fragmentOf, viewOf } from "atlas/view.js";
import { drawWeather } from "atlas/weather.js";
import { MONTHS, position } from "atlas/words.js";

// Each panel, and the parts of the view on which it depends.
const PANELS = [
  [showControls, ["layer", "lattice", "place", "period", "month"]],
  [drawMap, ["layer", "place", "period", "month", "type", "extent"]],
  [drawLattice, ["layer", "lattice", "place", "period", "type"]],
  [drawWeather, ["type"]],
  [drawPlace, ["place", "period", "month"]],
  [drawDesign, ["place", "period"]],
];
const cellOption = new Option();

let view = viewOf(location.hash);
let drawn = {};
const current = () => view;

function showControls({ layer, lattice, place, period, month }) {
  if (place < places.cellCount) {
    Object.assign(cellOption, { value: place, text: `Cell at ${position(place)}` });
    byId("place").prepend(cellOption);
  }
  const values = { layer, place, period, month, "lattice-view": lattice };
  for (const [id, value] of Object.entries(values)) byId(id).value = value;
  for (const block of document.querySelectorAll("[data-period]")) {
    block.hidden = +block.dataset.period !== period;
  }
}

async function draw() {
  const [before, now] = [drawn, view];
  drawn = now;
  const stale = PANELS.filter(([, keys]) => keys.some((key) => before[key] !== now[key]));
  await Promise.all(stale.map(([panel]) => panel(now)));
  byId("explorer").ariaBusy = drawn !== view;
}

/** Changes within one frame are drawn together, so a held key builds up no backlog. */
function redraw() {
  byId("explorer").ariaBusy = true;
  requestAnimationFrame(draw);
}

function change(changes) {
  view = { ...view, ...changes };
  hideTooltip();
  redraw();
  try {
    history.replaceState(null, "", fragmentOf(view));
  } catch {
    // Refused in a sandboxed frame, and by Safari when asked too often. The page works without.
  }
}

function connectControls() {
  const on = (id, changes) =>
    byId(id).addEventListener("change", ({ target }) => change(changes(target.value)));
  byId("place").append(...sites.map((place) => new Option(siteName(place), place)));
  byId("month").append(...MONTHS.map((name, month) => new Option(name, month)));
  on("layer", (layer) => ({ layer }));
  on("place", (place) => goTo(+place, view));
  on("period", (period) => ({ period: +period }));
  on("month", (month) => ({ month: +month, layer: leading("monthly_return_level") }));
  on("lattice-view", (lattice) => ({ lattice }));
  byId("download").addEventListener("click", () => download(view.place));
}

function connectWindow() {
  addEventListener("hashchange", () => {
    // A link to a heading only scrolls, and the view is written back to the URL.
    if (byId(location.hash.slice(1))) return change({});
    change(viewOf(location.hash));
    return byId("explorer").scrollIntoView();
  });
  addEventListener("scroll", hideTooltip);
  addEventListener("keydown", ({ key }) => key === "Escape" && hideTooltip());
  let width = byId("explorer").clientWidth;
  new ResizeObserver(() => {
    if (width === byId("explorer").clientWidth) return;
    width = byId("explorer").clientWidth;
    drawn = {};
    redraw();
  }).observe(byId("explorer"));
}

byId("waiting").hidden = true;
byId("explorer").hidden = false;
connectControls();
connectLattice(current, change);
connectWindow();
await draw();
connectMap(current, change);
