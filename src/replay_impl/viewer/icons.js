// Small line drawings on a grid of 16.

const SVG = "http://www.w3.org/2000/svg";
const PATHS = {
  agent: "M3 6h10v7H3zM8 6V3M6 9v1M10 9v1",
  approval: "M8 2l5 2v4c0 3-2 5-5 6-3-1-5-3-5-6V4zM6 8l1.5 1.5L10 7",
  check: "M3 8.5l3.5 3.5L13 4.5",
  close: "M4 4l8 8M12 4l-8 8",
  copy: "M6 6h8v8H6zM10 3.5V2H2v8h1.5",
  down: "M4 6l4 4 4-4",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  error: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  filter: "M2.5 3.5h11L9.5 8.5v4l-3 1v-5z",
  left: "M10 4L6 8l4 4",
  message: "M2.5 3h11v8H7l-3 2.5V11H2.5z",
  model: "M8 2l1.6 4.4L14 8l-4.4 1.6L8 14l-1.6-4.4L2 8l4.4-1.6z",
  note: "M3 4.5h10M3 8h10M3 11.5h6",
  right: "M6 4l4 4-4 4",
  run: "M5 3l8 5-8 5z",
  search: "M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5L14 14",
  step: "M8 5.5a2.5 2.5 0 100 5 2.5 2.5 0 000-5z",
  tool: "M5.5 4.5L2 8l3.5 3.5M10.5 4.5L14 8l-3.5 3.5",
  up: "M4 10l4-4 4 4",
};

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function icon(name) {
  const known = Object.hasOwn(PATHS, name) ? name : "step";
  const attributes = { viewBox: "0 0 16 16", class: `icon icon-${known}`, "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: PATHS[known] }));
}
