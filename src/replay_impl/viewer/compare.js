// Two recordings side by side, with their steps aligned.

import { get, path } from "./api.js";
import { backToList, copyLinkButton, iconButton } from "./buttons.js";
import { fieldDifference } from "./differences.js";
import { el, facts, failedPage, fill, h, loading, pill } from "./dom.js";
import {
  cost,
  counted,
  dollars,
  duration,
  firstLine,
  kindOf,
  labelledCost,
  moment,
  number,
  stepDuration,
  stepName,
  stepPreview,
} from "./format.js";
import { icon } from "./icons.js";
import { isShortcut } from "./keys.js";
import { compareAddress, comparedSide, recordingAddress } from "./places.js";

const PAGE = 60;
const LEAD = 5;
const LEAD_PIXELS = 58;
const INDENT_PIXELS = 14;
const DEEPEST_INDENT = 8;
const CHANGES = { changed: "warn", added: "good", removed: "bad" };

export function comparePage(page, parameters, signal) {
  const before = comparedSide(parameters, "before");
  const after = comparedSide(parameters, "after");
  const steps = el("div.scroller.aligned", { tabindex: 0, role: "region", "aria-label": "Aligned steps" });
  const onlyChanges = el("input", { type: "checkbox", checked: parameters.get("changes") === "only" });
  const noVolatile = el("input", { type: "checkbox", checked: parameters.get("volatile") === "ignore" });
  let current = null;
  const counts = h("span.unboxed");
  /** @type {Wire.Diff} */
  let shown;
  document.title = "Compare · Replay";

  /** @returns {Promise<Wire.Diff>} */
  const ask = (offset) =>
    get(path`api/v1/recordings/${after.api}/${after.id}/diff`, {
      run: after.run,
      against: `${before.api}/${before.id}`,
      against_run: before.run,
      changes_only: onlyChanges.checked,
      ignore_volatile: noVolatile.checked || null,
      offset,
      limit: PAGE,
    });

  /** With no offset, it opens at the first divergence. */
  async function load(offset) {
    try {
      let diff = await ask(offset ?? 0);
      const first = diff.first_divergence?.position;
      if (offset == null && !onlyChanges.checked && first >= PAGE - LEAD) diff = await ask(first - LEAD);
      if (!steps.isConnected) fill(page, frame(diff));
      fill(counts, verdict(diff));
      shown = diff;
      draw(diff);
      steps.scrollTop = 0;
      current = null;
      if (offset == null) goTo(steps.querySelector(".first") ?? steps.querySelector(".differs"));
    } catch (error) {
      fill(page, failedPage("Compare", error, load));
    }
  }

  function draw(/** @type {Wire.Diff} */ diff) {
    const turn = (offset, words) => h("p.state", el("button", { onclick: () => load(offset) }, words));
    const seen = new Set();
    const isLast = diff.next_offset == null;
    fill(
      steps,
      diff.offset > 0 && turn(Math.max(0, diff.offset - PAGE), counted(diff.offset, "earlier step")),
      diff.steps.map((aligned) => alignedStep(aligned, diff, seen)),
      !isLast && turn(diff.next_offset, counted(diff.total - diff.next_offset, "later step")),
      isLast && diff.outcome.length > 0 && outcome(diff.outcome),
    );
  }

  function move(by) {
    const differences = [...steps.querySelectorAll(".differs")];
    const next = differences[differences.indexOf(current) + by];
    if (next) goTo(next);
    else if (by > 0 && shown.next_offset != null) load(shown.next_offset).then(() => move(1));
  }

  function goTo(next) {
    if (!next) return;
    current?.classList.remove("current");
    current = next;
    current.classList.add("current");
    const isNearTop = current.offsetTop + current.offsetHeight < 0.7 * steps.clientHeight;
    steps.scrollTop = isNearTop ? 0 : current.offsetTop - LEAD_PIXELS;
  }

  const frame = (/** @type {Wire.Diff} */ diff) =>
    h(
      "div.compare",
      h(
        "div.title",
        backToList(),
        h("h1", "Compare"),
        counts,
        h(
          "span.actions",
          h("label.inline", onlyChanges, "Differences only"),
          h("label.inline", noVolatile, "Ignore times and UUIDs"),
          iconButton("up", "Previous difference", () => move(-1)),
          iconButton("down", "Next difference", () => move(1)),
          el("a.button", { href: compareAddress(after, before) }, "Swap"),
          copyLinkButton(),
        ),
      ),
      h(
        "div.main",
        h("div.pair.sides", side("Before", diff.before), side("After", diff.after, diff.change)),
        steps,
      ),
    );

  onlyChanges.onchange = noVolatile.onchange = () => {
    const flags =
      (onlyChanges.checked ? "&changes=only" : "") + (noVolatile.checked ? "&volatile=ignore" : "");
    history.replaceState(null, "", compareAddress(before, after) + flags);
    load();
  };
  const onKey = (event) =>
    isShortcut(event) && ["n", "p"].includes(event.key) && shown && move(event.key === "n" ? 1 : -1);
  addEventListener("keydown", onKey, { signal });
  fill(page, loading("the comparison"));
  load();
}

function verdict(/** @type {Wire.Diff} */ { same, counts, outcome: ending }) {
  if (same) return h("span.pill.good", "No difference");
  const changes = Object.entries(CHANGES).filter(([change]) => counts[change]);
  return [
    changes.map(([change, tone]) => h(`span.pill.${tone}`, `${number(counts[change])} ${change}`)),
    !changes.length && ending.length > 0 && h("span.pill.warn", "Only the outcome differs"),
    h("span.pill.plain", `${number(counts.same)} the same`),
  ];
}

function side(
  title,
  /** @type {Wire.DiffSide} */ recording,
  /** @type {Partial<Wire.DiffChange>} */ change = {},
) {
  const by = (amount, format) =>
    amount ? h("small.change", `${amount > 0 ? "+" : "−"}${format(Math.abs(amount))}`) : null;
  const withChange = (value, ...how) => value && [value, by(...how)];
  const about = [kindOf(recording.api), recording.id, recording.run].filter(Boolean).join(" · ");
  return h(
    "div.side",
    h(
      "h2",
      h("span.label", title),
      el("a", { href: recordingAddress(recording), title: about }, recording.name),
      pill(recording.status),
    ),
    facts({
      Started: moment(recording.started_at),
      Duration: withChange(duration(recording.duration_ms), change.duration_ms, duration),
      Tokens: withChange([number(recording.tokens), h("span.side-name", " tokens")], change.tokens, number),
      Cost: withChange(labelledCost(recording), change.cost_usd, dollars),
    }),
  );
}

function alignedStep(
  /** @type {Wire.AlignedStep} */ { position, change, before, after, fields },
  /** @type {Wire.Diff} */ diff,
  seen,
) {
  const isFirst = position === diff.first_divergence?.position;
  const statusDiffers = fields.some(({ field }) => field === "status");
  const mark = (shown) => shown && change !== "same" && h(`span.pill.${CHANGES[change]}`, change);
  return h(
    change === "same" ? "div.aligned-step" : `div.aligned-step.differs.${change}${isFirst ? ".first" : ""}`,
    isFirst && h("p.divergence", "First divergence"),
    h(
      "div.pair",
      stepCell("before", before, diff.before, { mark: mark(!after), statusDiffers }),
      stepCell("after", after, diff.after, { mark: mark(after), statusDiffers }),
    ),
    fields.filter(({ field }) => field !== "status").map((each) => fieldDifference(each, seen)),
  );
}

function stepCell(
  which,
  /** @type {Wire.Step} */ step,
  recording,
  /** @type {{mark: unknown, statusDiffers: boolean}} */ { mark, statusDiffers },
) {
  if (!step) return h(`div.side.${which}.absent`);
  const name = el(
    `a.name.kind-${step.kind}`,
    { href: recordingAddress(recording, { tab: "steps", select: step.index }) },
    icon(step.kind),
    h("b", stepName(step)),
  );
  name.style.marginLeft = `${Math.min(step.depth, DEEPEST_INDENT) * INDENT_PIXELS}px`;
  return h(
    `div.side.line.${which}`,
    name,
    (step.status !== "completed" || statusDiffers) && pill(step.status),
    step.error ? h("span.gist.problem", firstLine(step.error)) : h("span.gist.muted", stepPreview(step)),
    h("small.figure.wide", cost(step)),
    h("small.figure", stepDuration(step)),
    mark,
  );
}

const outcome = (fields) =>
  h(
    "div.aligned-step.differs",
    h("p.divergence.plain", "Outcome"),
    fields.map((each) => fieldDifference(each)),
  );
