// How each kind of transcript item looks.

import { openAttachment } from "./api.js";
import { asText, code, el, fill, h, link, pill } from "./dom.js";
import { textOf } from "./fold-workflow.js";

const MAX_LISTED = 100;
const IMAGE_TYPES = { iVBOR: "png", "/9j/": "jpeg", UklGR: "webp", R0lGO: "gif" };

const BODIES = {
  message: (item) => [h("p.text", textOf(item)), citations(item.citations)],
  reasoning: (item) => h("p.text", textOf(item)),
  tool: (item) => [
    section("Input", item.input ?? (item.text || undefined)),
    item.approval && h("p.approval", "Approval ", pill(item.approval), " ", item.reason),
    section("Output", item.output),
    item.error != null && h("p.problem", asText(item.error)),
  ],
  console: (item) =>
    el(
      "pre",
      { tabindex: 0 },
      item.lines.map((line) => h(line.stream === "stderr" ? "span.stderr" : "span", `${line.message}\n`)),
    ),
  note(item) {
    if (item.data == null) return null;
    if (typeof item.data === "string") return h("p.text", item.data);
    const ontoggle = ({ target }) => (item.open = target.open);
    return el(
      "details",
      { open: item.open ?? item.tone === "bad", ontoggle },
      h("summary", "Details"),
      code(item.data),
    );
  },
  phase: () => null,
};

function titleOf(item) {
  if (item.kind === "message") return item.refusal ? "Refusal" : item.role;
  return (
    item.title ?? { reasoning: "Reasoning summary", console: "Console", tool: item.name ?? "tool" }[item.kind]
  );
}

export function card(item, goTo) {
  const look = [item.kind, item.tone, item.role === "user" && "user", item.refusal && "warn"].filter(Boolean);
  const jump = el(
    "button.quiet.jump",
    { onclick: () => goTo(item.last), "aria-label": `Go to event ${item.last}` },
    `#${item.last}`,
  );
  const status = item.status && item.kind !== "message" && item.kind !== "reasoning" && pill(item.status);
  return h(
    `article.card.${look.join(".")}`,
    h("header", h("h3", titleOf(item)), status, item.byline && h("small", item.byline), jump),
    BODIES[item.kind](item),
    item.image && image(item.image),
    item.attachments.length > 0 && h("p.attachments", item.attachments.slice(0, MAX_LISTED).map(attachment)),
  );
}

const section = (title, value) => value != null && h("section", h("h4", title), code(value));

function citations(found) {
  const entry = (each) => h("li", link(each.url, each.title ?? each.filename ?? each.url ?? each.file_id));
  return found.length > 0 && h("ol.citations", found.slice(0, MAX_LISTED).map(entry));
}

function image(data) {
  const type = Object.entries(IMAGE_TYPES).find(([start]) => data.startsWith(start))?.[1];
  const unreadable = () => h("p.muted", "The image's data cannot be shown.");
  if (!type || !/^[\w+/=]+$/.test(data)) return unreadable();
  return el("img", {
    src: `data:image/${type};base64,${data}`,
    alt: "A generated image",
    onerror: ({ target }) => target.replaceWith(unreadable()),
  });
}

function attachment(file) {
  const problem = el("span.problem", { role: "alert" });
  const onclick = () =>
    openAttachment(file).then(
      () => fill(problem),
      (error) => fill(problem, error.message),
    );
  return [
    el(
      "button",
      { onclick },
      "↓ ",
      file.filename ??
        asText(file.path ?? file.object_id ?? "")
          .split("/")
          .at(-1),
    ),
    problem,
  ];
}
