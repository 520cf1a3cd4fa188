// JSON that folds. It is read from its text, so that every number keeps its spelling and every key its place.

import { el, fill, h } from "./dom.js";
import { counted, number } from "./format.js";
import { icon } from "./icons.js";
import { holdsNeedle, image, isInlineImage, shortened } from "./plain.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[^\s{}[\],:]+/g;
const MEMBERS_AT_ONCE = 100;
const ONE_LINE_CHARACTERS = 50;
const STRING_CHARACTERS = 1000;
const OPEN_DEPTH = 12;

/** @typedef {{text?: string, key?: string, members?: JsonNode[], start?: number, isObject?: boolean}} JsonNode */
/** @typedef {{lines: number}} Budget */

/** Gives the tree of an object or a list, and null for any other text. */
export function parseJson(json) {
  if (!/^\s*[{[]/.test(json)) return null;
  try {
    JSON.parse(json);
    return treeOf(json);
  } catch {
    return null;
  }
}

function treeOf(/** @type {string} */ json) {
  /** @type {JsonNode[]} */
  const open = [{ members: [] }];
  let key;
  for (const { 0: token, index } of json.matchAll(TOKEN)) {
    const parent = open.at(-1);
    if (token === "}" || token === "]") {
      open.pop().text = json.slice(parent.start, index + 1);
    } else if (parent.isObject && key === undefined) {
      key = JSON.parse(token);
    } else {
      const node = { key, text: token };
      parent.members.push(node);
      key = undefined;
      if (token === "{" || token === "[")
        open.push(Object.assign(node, { start: index, isObject: token === "{", members: [] }));
    }
  }
  return open[0].members[0];
}

/** It opens as much as fits in about so many lines. */
export const jsonTree = (root, lines) => h("div.json", member(root, { lines }, 0));

export const stringOf = (/** @type {JsonNode} */ node) =>
  node.text.startsWith('"') ? JSON.parse(node.text) : null;
const keyOf = (/** @type {JsonNode} */ { key }) =>
  key !== undefined && h("span.json-key", shortened(key, STRING_CHARACTERS), ": ");

function scalar(/** @type {JsonNode} */ node) {
  const string = stringOf(node);
  if (string === null) return h(/^[tfn]/.test(node.text) ? "span.json-word" : "span.json-number", node.text);
  if (isInlineImage(string)) return image(string);
  return h("span.json-string", '"', shortened(string, STRING_CHARACTERS), '"');
}

function member(/** @type {JsonNode} */ given, /** @type {Budget} */ budget, depth) {
  const inString = given.members ? null : parseJson(stringOf(given) ?? "");
  const node = inString ?? given;
  const label = [keyOf(given), inString && h("span.json-hint", "in a string ")];
  if (!node.members) return h("div", label, scalar(node));
  const [opening, closing] = node.isObject ? "{}" : "[]";
  if (fitsOneLine(node)) {
    const members = node.members.map((each, index) => [index > 0 && ", ", keyOf(each), scalar(each)]);
    return h("div", label, opening, members, closing);
  }

  const element = h("div");
  const toggle = el("button.json-fold", { "aria-label": given.key || "Members" }, icon("right"));
  const inside = h("span");
  function draw(isOpen, left) {
    toggle.ariaExpanded = isOpen;
    if (isOpen) fill(inside, h("div.json-members", membersOf(node, 0, left, depth + 1)));
    else fill(inside, h("span.json-hint", counted(node.members.length, node.isObject ? "key" : "item")));
  }
  toggle.onclick = () => draw(toggle.ariaExpanded !== "true", { lines: MEMBERS_AT_ONCE });
  const fits = depth === 0 || node.members.length <= budget.lines;
  draw(depth < OPEN_DEPTH && (fits || (budget.lines > -MEMBERS_AT_ONCE && holdsNeedle(node.text))), budget);
  return fill(element, toggle, label, opening, inside, closing);
}

function fitsOneLine(/** @type {JsonNode} */ node) {
  const isPlain = (/** @type {JsonNode} */ each) => !each.members && !/^"\s*[{[]|\\n/.test(each.text);
  return !node.members.length || (node.text.length <= ONE_LINE_CHARACTERS && node.members.every(isPlain));
}

function membersOf(/** @type {JsonNode} */ node, from, /** @type {Budget} */ budget, depth) {
  const length = from ? MEMBERS_AT_ONCE : Math.min(Math.max(budget.lines, 10), MEMBERS_AT_ONCE);
  const shown = node.members.slice(from, from + length);
  budget.lines -= shown.length;
  const lines = shown.map((each) => member(each, budget, depth));
  const left = node.members.length - from - shown.length;
  if (left) {
    const more = h("button.more", `Show more of the other ${number(left)}`);
    more.onclick = () =>
      more.replaceWith(...membersOf(node, from + shown.length, { lines: MEMBERS_AT_ONCE }, depth));
    lines.push(more);
  }
  return lines;
}
