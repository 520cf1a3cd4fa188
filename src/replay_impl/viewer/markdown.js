// Markdown. The server parses it, and elements are built here from the tokens, never from HTML.

import { post } from "./api.js";
import { copyButton } from "./buttons.js";
import { el, fill, h, isWebAddress, link } from "./dom.js";
import { jsonTree, parseJson } from "./json-tree.js";
import { image, omitted, preformatted, shortened } from "./plain.js";

const REQUEST_CHARACTERS = 100_000;
const REQUEST_TEXTS = 100;
const KEPT_TREES = 300;
const MAX_TOKENS = 5000;
const CODE_LINES = 40;
const MAY_BE_MARKED = /[*_`#|~<>[&\\]|^\s*([-+=]|\d+[.)])|^( {4}|\t)/m;
const TAGS = {
  paragraph: "p",
  blockquote: "blockquote",
  bullet_list: "ul",
  list_item: "li",
  table: "table",
  thead: "thead",
  tbody: "tbody",
  tr: "tr",
  strong: "strong",
  em: "em",
  s: "s",
  break: "br",
  hr: "hr",
};

const trees = new Map();
/** @type {{text: string, element: Element}[]} */
let waiting = [];
let sent = Promise.resolve();

/** The text shows as it is until its tokens have come. */
export function markdown(text) {
  const element = h("div.markdown", h("p.text", shortened(text)));
  if (!MAY_BE_MARKED.test(text)) return element;
  if (text.length > REQUEST_CHARACTERS) element.prepend(omitted("Too long to format"));
  else if (trees.has(text)) build(element, trees.get(text));
  else if (waiting.push({ text, element }) === 1) sent = sent.then(parseWaiting);
  return element;
}

/** Settles when every text so far is formatted, so that a caller can insert it without a jump. */
export const formatted = () => sent;

async function parseWaiting() {
  const asked = waiting;
  waiting = [];
  while (asked.length) {
    /** @type {typeof waiting} */
    const batch = [];
    let size = 0;
    while (
      asked.length &&
      batch.length < REQUEST_TEXTS &&
      size + asked[0].text.length <= REQUEST_CHARACTERS
    ) {
      size += asked[0].text.length;
      batch.push(asked.shift());
    }
    try {
      /** @type {Wire.MarkdownTrees} */
      const answer = await post("api/v1/markdown", { texts: batch.map(({ text }) => text.toWellFormed()) });
      batch.forEach(({ text, element }, index) => {
        trees.set(text, answer.trees[index].tokens);
        if (trees.size > KEPT_TREES) trees.delete(trees.keys().next().value);
        build(element, answer.trees[index].tokens);
      });
    } catch (error) {
      for (const { element } of batch) element.prepend(omitted("Not formatted: ", error.message));
    }
  }
}

function build(element, /** @type {Wire.MarkdownToken[]} */ tokens) {
  if (tokens.length > MAX_TOKENS) return element.prepend(omitted("Too long to format"));
  if (!tokens.length) return; // A text of link definitions alone would vanish.
  const open = [fill(element)];
  for (const token of tokens) {
    const node = nodeOf(token);
    const parent = open[token.depth];
    parent.append(token.type === "table" ? el("div.table", { tabindex: 0 }, node) : node);
    if (token.type === "link" && !isWebAddress(token.url))
      parent.append(" ", omitted("Link not shown: ", token.url.slice(0, 60)));
    open[token.depth + 1] = node;
  }
  // A header cell or a link with no words says nothing to a screen reader.
  for (const cell of element.querySelectorAll("th:empty")) cell.replaceWith(h("td"));
  for (const anchor of element.querySelectorAll("a:empty")) anchor.append(anchor.href);
}

function nodeOf(/** @type {Wire.MarkdownToken} */ token) {
  switch (token.type) {
    case "text":
      return token.text;
    case "heading":
      return h(`p.heading-${Math.min(token.level, 3)}`); // Recorded headings stay out of the page's outline.
    case "ordered_list":
      return el("ol", { start: token.start });
    case "th":
    case "td":
      return el(token.type, { "data-align": token.align });
    case "link":
      return link(token.url);
    case "image":
      return image(token.url, token.text);
    case "code_inline":
      return h("code", token.text);
    case "code_block":
      return codeBlock(token.text.replace(/\n$/, ""), token.language);
    default:
      return h(Object.hasOwn(TAGS, token.type) ? TAGS[token.type] : "span", token.text);
  }
}

function codeBlock(text, language) {
  const json = parseJson(text);
  return h(
    "div.code.copyable",
    language && h("small", language),
    json ? jsonTree(json, CODE_LINES) : preformatted(text),
    copyButton("Copy the code", () => text),
  );
}
