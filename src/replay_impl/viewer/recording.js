// The page of one recording.

import { el, failedPage, fill, h, latest, loading, pause } from "./dom.js";
import { eventsPanel } from "./events.js";
import { findBox } from "./find.js";
import { capitalized } from "./format.js";
import { heading } from "./heading.js";
import { inspectorPanel } from "./inspector.js";
import { recordingAddress } from "./places.js";
import { display, setRaw } from "./plain.js";
import { Player } from "./player.js";
import { stepsPanel } from "./steps.js";
import { Store } from "./store.js";
import { transcriptPanel } from "./transcript.js";

const TABS = ["transcript", "steps", "events"];
const FRAME_MS = 16;
const ADDRESS_MS = 350; // Browsers limit how often the address may change.

export async function recordingPage(page, api, id, parameters, signal) {
  const store = new Store(api, id, parameters.get("run"));
  fill(page, loading("the recording"));
  try {
    await store.readHead();
  } catch (error) {
    const retry = () => recordingPage(page, api, id, parameters, signal);
    return fill(page, failedPage(id, error, retry));
  }
  if (!signal.aborted) fill(page, new RecordingView(store, parameters, signal).element);
}

function wholeNumber(text) {
  return /^\d{1,15}$/.test(text) ? Number(text) : null;
}

/** What the parts of the page share. Each part has an `element`, and an `update` for when this changes. */
export class RecordingView {
  /** The index of the selected step. */
  selected = null;
  /** It grows whenever the panels should scroll to the selected step. */
  reveals = 0;
  /** @type {Wire.RecordingDetail} */
  detail = null;
  /** @type {Wire.StepPage} What the steps route says of the whole. */
  outcome = null;

  constructor(/** @type {Store} */ store, parameters, signal) {
    this.store = store;
    this.signal = signal;
    this.tab = TABS.includes(parameters.get("tab")) ? parameters.get("tab") : TABS[0];
    this.eventType = parameters.get("type") ?? "";
    this.player = new Player(store, () => this.#onMove(), signal);
    this.find = findBox(this, parameters.get("find") ?? "");
    this.heading = heading(this);
    this.inspector = inspectorPanel(this);
    this.panels = { transcript: transcriptPanel(this), steps: stepsPanel(this), events: eventsPanel(this) };
    this.tabs = TABS.map((name) => this.#tabButton(name));
    this.panel = el("div.panel", { role: "tabpanel" });

    const raw = el("input", { type: "checkbox", checked: display.raw });
    raw.onchange = () => {
      setRaw(raw.checked);
      this.update();
    };
    const tabs = el("div.tabs", { role: "tablist" }, this.tabs);
    const tools = h("div.tools", tabs, this.find.element, h("label.inline", raw, "Raw text"));
    const main = h("div.main", tools, this.panel, this.player.element);
    const body = h("div.body", main, this.inspector.element);
    this.element = h("div.recording", this.heading.element, body);
    this.find.highlightIn(body);

    this.#restore(parameters);
    this.open(this.tab);
    this.heading.update();
    store.follow(signal, (connection) => {
      this.heading.update(connection);
      this.#redraw();
    });
  }

  #restore(parameters) {
    const [event, step, at] = ["step", "select", "at"].map((name) => wholeNumber(parameters.get(name)));
    if (event) this.player.seek(event);
    if (step != null) this.select(step, { reveal: !event });
    this.mayFollow = !event && step == null && !at;
    if (at) this.selectAt(at);
  }

  /** A recording that turns out to be running is followed, unless the user has gone somewhere in it. */
  followIfRunning(status) {
    if (this.mayFollow && ["running", "pending"].includes(status)) this.player.setFollowing(true);
    this.mayFollow = false;
  }

  get address() {
    const { player } = this;
    return recordingAddress(this.store, {
      tab: this.tab === TABS[0] ? null : this.tab,
      step: player.atRest || player.following ? null : player.position,
      select: this.selected,
      at: this.locating,
      find: this.find.text,
      type: this.eventType,
    });
  }

  /** With `reveal`, the whole recording shows again, and scrolls to the step. */
  select(index, { reveal = false } = {}) {
    this.selected = index;
    this.mayFollow = false;
    if (reveal) {
      this.player.rest();
      this.reveals += 1;
    }
    this.update();
  }

  /** Selects the step that an event belongs to, if there is one. */
  async selectAt(sequence) {
    this.locating = sequence;
    /** @type {Wire.StepPage} */
    const found = await this.store.locate({ at_sequence: sequence }).catch(() => null);
    this.locating = null;
    this.select(found?.selected ?? null, { reveal: true });
  }

  open(name) {
    this.tab = name;
    for (const [index, button] of this.tabs.entries()) {
      button.ariaSelected = String(TABS[index] === name);
      button.tabIndex = TABS[index] === name ? 0 : -1;
    }
    this.panel.ariaLabel = capitalized(name);
    this.player.element.hidden = name === "steps";
    this.reveals += 1;
    fill(this.panel, this.panels[name].element);
    this.update();
  }

  update() {
    this.#redraw();
    this.#keepAddress();
  }

  #onMove() {
    this.selected = null;
    this.mayFollow = false;
    this.update();
  }

  #redraw = latest(async () => {
    await null; // The constructor must finish first.
    if (this.signal.aborted) return;
    this.player.update();
    this.panels[this.tab].update();
    this.inspector.update();
    await pause(FRAME_MS);
  });

  #keepAddress = latest(async () => {
    // After a click on a link, the address has changed before this page hears of it.
    const isHere = !this.signal.aborted && location.hash === (this.written ?? location.hash);
    if (isHere) {
      history.replaceState(null, "", this.address);
      this.written = location.hash;
    }
    await pause(ADDRESS_MS);
  });

  #tabButton(name) {
    const onkeydown = ({ key }) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!by) return;
      const neighbour = this.tabs.at((TABS.indexOf(name) + by) % TABS.length);
      neighbour.click();
      neighbour.focus();
    };
    const onclick = (
      /** @type {MouseEvent & {currentTarget: HTMLElement}} */ { detail: byPointer, currentTarget },
    ) => {
      this.open(name);
      if (byPointer) currentTarget.blur(); // The arrow keys go on moving through the recording.
    };
    return el("button", { role: "tab", onclick, onkeydown }, capitalized(name));
  }
}
