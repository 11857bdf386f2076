// Building the page's elements. Strings only ever go in as text, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function setText(id, ...parts) {
  byId(id).replaceChildren(...parts);
}

/** Fill a table. The first entry of each row is its heading. */
export function setTable(id, headings, rows) {
  const head = headings.map((text) => element("th", { scope: "col" }, text));
  const body = rows.map(([first, ...others]) => {
    const entries = others.map((entry) => element("td", {}, entry));
    return element("tr", {}, element("th", { scope: "row" }, first), ...entries);
  });
  byId(id).replaceChildren(
    element("thead", {}, ...(head.length ? [element("tr", {}, ...head)] : [])),
    element("tbody", {}, ...body),
  );
}

export function showTooltip({ clientX, clientY }, title, ...lines) {
  const tooltip = byId("tooltip");
  tooltip.replaceChildren(element("b", {}, title), ...lines.map((line) => element("div", {}, line)));
  tooltip.hidden = false;
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 8;
  const above = clientY - tooltip.offsetHeight - 14;
  tooltip.style.left = `${Math.max(8, Math.min(clientX + 14, room))}px`;
  tooltip.style.top = `${above < 0 ? clientY + 20 : above}px`;
}

export function hideTooltip() {
  byId("tooltip").hidden = true;
}

/** The rows and columns by which each arrow key moves, with rows counted downwards. */
export const ARROWS = {
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
};
