// The atlas that content.py wrote into the page, unpacked, and the ways to look things up in it.
// A place is an index: first the grid's sea cells, then the named sites.

const ARRAYS = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: Float64Array };

/** Undo packing.py, giving `at(index)`: the value, or NaN. */
async function unpack({ bytes, width, decimals }) {
  const text = atob(bytes);
  const compressed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) compressed[i] = text.charCodeAt(i);
  const stream = new Response(compressed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());

  const length = planes.length / width;
  const joined = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < length; i++) joined[i * width + plane] = planes[plane * length + i];
  }
  const steps = new ARRAYS[width](joined.buffer);
  const missing = width < 8 ? -(2 ** (8 * width - 1)) : NaN;
  const unit = 10 ** decimals;
  return (index) => (steps[index] === missing ? NaN : steps[index] / unit);
}

const pending = [];
export const atlas = JSON.parse(document.getElementById("content").textContent, (_, part) => {
  if (part?.bytes) pending.push(unpack(part).then((at) => Object.assign(part, { at, bytes: "" })));
  return part;
});
await Promise.all(pending);

export const { grid, places, weather } = atlas;
export const placeCount = places.cellCount + places.names.length;
export const typeCount = weather.rows * weather.columns;
export const range = (length) => Array.from({ length }, (_, index) => index);
export const sites = range(places.names.length).map((index) => places.cellCount + index);

/** The dimensions of the result files: the key of each in a view, and its labels in the files. */
export const DIMENSIONS = {
  return_period: { key: "period", labels: atlas.periods },
  month: { key: "month", labels: range(12).map((index) => index + 1) },
  weather_type: { key: "type", labels: range(typeCount) },
  term: { key: "term", labels: atlas.model.terms },
};

/** A variable as a function of place, at the view's period, month, type and term. */
export function field(name, view = {}) {
  const variable = atlas.variables[name];
  if (!variable) return () => NaN;
  const map = variable.dims
    .map((dim) => DIMENSIONS[dim])
    .reduce((offset, { key, labels }) => offset * labels.length + view[key], 0);
  return (place) => variable.at(map * placeCount + place);
}

export const value = (name, view) => field(name, view)(view.place);
export const isCalibrated = "calibrated_annual_return_level" in atlas.variables;
/** The name of the return level that the page leads with. */
export const leading = (level) => (isCalibrated ? `calibrated_${level}` : level);
export const status = field("status");
export const isFitted = (place) => status(place) === 0;
export const isByMonth = (name) => atlas.variables[name].dims.includes("month");
export const isByType = (name) => atlas.variables[name].dims.includes("weather_type");
export const siteName = (place) => places.names[place - places.cellCount];

export const interval = (name, view) => ({
  lower: value(`${name}_lower`, view),
  upper: value(`${name}_upper`, view),
});

function numberCells() {
  const columns = grid.lonEdges.length - 1;
  let next = 0;
  return range(grid.latEdges.length - 1).map((row) =>
    range(columns).map((column) => (grid.sea.at(row * columns + column) ? next++ : null)),
  );
}

/** The place in each row and column of the grid, or null on land. */
export const cells = grid ? numberCells() : [];

/** The index, up to `count`, with the least `cost`; undefined if none has a finite one. */
export function least(count, cost) {
  let best;
  let lowest = Infinity;
  for (let index = 0; index < count; index++) {
    const here = cost(index);
    if (here < lowest) [best, lowest] = [index, here];
  }
  return best;
}
