// The design conditions of the chosen site, which Python has already put into words.

import { atlas } from "atlas/data.js";
import { byId, setTable, setText } from "atlas/dom.js";
import { years } from "atlas/words.js";

export function drawDesign(view) {
  if (!atlas.design) return;
  const { sites, headings, warnings } = atlas.design;
  const site = view.place - atlas.places.cellCount;
  const conditions = sites[site]?.[view.period];
  byId("design").hidden = !conditions;
  if (!conditions) return;
  const season = byId("design-season");
  season.onchange = () => drawDesign(view);
  setText("design-title", `${years(view)} design conditions`);
  setText("design-combined", conditions.combined);
  setText("design-caution", warnings[site]);
  setTable("design-table", headings, conditions.seasons[season.value] ?? []);
}
