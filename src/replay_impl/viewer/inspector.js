// The side panel: the selected step, else the event at the player's position, else the whole recording.

import { iconButton } from "./buttons.js";
import { errorOf, prose } from "./content.js";
import { el, facts, failed, fill, h, latest, loading, part, pause, pill } from "./dom.js";
import { eventDetails } from "./event-details.js";
import { keeping } from "./filters.js";
import { labelledCost, number, stepName } from "./format.js";
import { icon } from "./icons.js";
import { formatted } from "./markdown.js";
import { listAddress } from "./places.js";
import { display } from "./plain.js";
import { stepDetails } from "./step-details.js";

/** @import { RecordingView } from "./recording.js" */

const MOVING_MS = 200;
const LISTED = 30;

export function inspectorPanel(/** @type {RecordingView} */ view) {
  const { store, player } = view;
  const element = el("section.inspector", { "aria-label": "Details", tabindex: 0 }, loading("details"));
  let asked;
  let shown = {};

  /** `place` names what shows, `data` is all that it is drawn from, and `draw` gives its title and body. */
  async function subject() {
    if (view.selected != null) {
      const step = await store.step(view.selected);
      return {
        place: `step ${step.index}`,
        data: [step, view.outcome?.cause],
        draw: () => ofStep(view, step),
      };
    }
    if (player.atRest || view.tab === "steps")
      return { place: "whole", data: [view.detail, view.outcome, store.last], draw: () => ofWhole(view) };
    const { position } = player;
    return { place: "event", data: position, draw: () => eventDetails(store, position) };
  }

  const update = latest(async () => {
    const wanted = JSON.stringify([view.address, store.last, display, view.detail, view.outcome?.sequence]);
    if (wanted === asked || view.signal.aborted) return;
    try {
      const { place, data, draw } = await subject();
      const signature = JSON.stringify([data, display]);
      if (place !== shown.place || signature !== shown.signature) {
        const { title, body, actions } = await draw();
        await formatted();
        fill(element, h("div.bar-line", h("h2", title), actions), body);
        if (place !== shown.place) element.scrollTop = 0;
        element.classList.toggle("sheet", place.startsWith("step"));
      }
      asked = wanted;
      shown = { place, signature };
    } catch (error) {
      shown = {};
      fill(element, failed(error, update));
    }
    if (player.playing || player.following) await pause(MOVING_MS);
  });
  return { element, update };
}

function ofStep(/** @type {RecordingView} */ view, /** @type {Wire.Step} */ step) {
  const toEvent = () => {
    view.open("events");
    view.player.seek(step.sequence);
  };
  const { cause, error } = view.outcome ?? {};
  const endedWith = cause === step.index && !step.content.error?.includes(error) && error;
  return {
    title: [icon(step.kind), h("span", stepName(step)), " ", pill(step.status)],
    actions: [
      el(
        "button.quiet",
        { onclick: toEvent, title: "Show the event that began it" },
        `Event ${number(step.sequence)}`,
      ),
      iconButton("close", "Close the step", () => view.select(null)),
    ],
    body: [endedWith && part("The run failed here", errorOf({ error: endedWith })), stepDetails(step)],
  };
}

function ofWhole(/** @type {RecordingView} */ { detail, outcome, store }) {
  const filters = (title, name, values) => {
    const known = values?.filter(Boolean) ?? [];
    const links = known
      .slice(0, LISTED)
      .map((value) => el("a.tag", { href: listAddress({ [name]: value }) }, value));
    const more = known.length > LISTED && h("small", `and ${number(known.length - LISTED)} more`);
    return known.length > 0 && part(title, h("p.tags", links, more));
  };
  const attribute = ([name, values]) =>
    [values].flat().map((value) => {
      const href = listAddress(keeping({}, `attribute.${name}`, value));
      return el("a.tag", { href }, h("span.muted", name), " ", value);
    });
  const attributes = Object.entries(detail?.attributes ?? {}).map(attribute);
  const cut = detail?.attributes_cut && h("small", "A limit left out or shortened some.");
  return {
    title: "Overview",
    body: [
      facts({
        Steps: number(outcome?.total),
        Events: !store.run && number(store.last),
        "Tokens in": number(detail?.tokens_in),
        "Tokens out": number(detail?.tokens_out),
        Cost: detail && labelledCost(detail),
      }),
      detail?.incomplete && h("p.caution", detail.incomplete),
      filters("Models", "model", detail?.models),
      filters("Tools", "tool", detail?.tools),
      filters("Conversation", "conversation", [detail?.conversation]),
      filters("User", "user", [detail?.user]),
      attributes.length > 0 && part("Attributes", h("p.tags", attributes, cut)),
      filters("Other runs of this name", "name", [detail?.name]),
      outcome?.output && part("Result", h("div.said", prose(outcome.output))),
      h("p.muted.footnote", "Pick a step for its details, or press ← and → to go through the events."),
    ],
  };
}
