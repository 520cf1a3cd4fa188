// The banner with the error of a failed recording, and the way to the step that caused it.

import { copyButton } from "./buttons.js";
import { el, fill, h, latest } from "./dom.js";
import { firstLine, stepName } from "./format.js";
import { icon } from "./icons.js";
import { shortened } from "./plain.js";

/** @import { RecordingView } from "./recording.js" */

/** The run and its step may each tell what the other does not. One that the other holds is left out. */
function joined(ofRun, ofStep) {
  if (!ofRun || ofStep?.includes(ofRun)) return ofStep;
  return !ofStep || ofRun.includes(ofStep) ? ofRun : `${ofRun}\n${ofStep}`;
}

export function failureBanner(/** @type {RecordingView} */ view) {
  const element = h("div");
  let shown;

  function goTo(index) {
    view.open("steps");
    view.select(index, { reveal: true });
  }

  function banner(/** @type {Wire.Step} */ cause) {
    const { outcome, detail } = view;
    const message =
      joined(outcome?.error, cause?.content.error) || (detail?.error?.message ?? "No error was recorded.");
    const isNamed = cause && cause.kind !== "error";
    const title = isNamed
      ? [`Failed in the ${cause.kind === "model" ? "model call" : cause.kind} `, h("code", stepName(cause))]
      : "Failed";
    return el(
      "section.banner.bad",
      { "aria-label": "Error" },
      icon("error"),
      h("div", h("h2", title), el("pre", { tabindex: 0 }, shortened(message))),
      copyButton("Copy the error", () => [message, cause?.content.traceback].filter(Boolean).join("\n\n")),
      cause && el("button.primary", { onclick: () => goTo(cause.index) }, "Go to the step"),
    );
  }

  function warning(/** @type {Wire.RecordingError} */ { message, sequence }) {
    const onclick = () => {
      view.open("steps");
      view.selectAt(sequence);
    };
    const words = h("p", h("b", "An error on the way: "), firstLine(message));
    return h("div.banner.warn", icon("error"), words, el("button", { onclick }, "Go to the step"));
  }

  const update = latest(async () => {
    const { outcome, detail } = view;
    const status = (outcome ?? detail)?.status;
    const signature = JSON.stringify([status, outcome?.cause, outcome?.error, detail?.error]);
    if (signature === shown) return;
    shown = signature;
    if (status !== "failed") return fill(element, detail?.error && warning(detail.error));
    const cause = outcome?.cause == null ? null : await view.store.step(outcome.cause).catch(() => null);
    fill(element, banner(cause));
  });
  return { element, update };
}
