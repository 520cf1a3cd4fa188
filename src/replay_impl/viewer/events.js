// The Events tab: every stored event, with its time.

import { el, failed, fill, h, latest, options, pause } from "./dom.js";
import { clockTime, counted, number } from "./format.js";
import { RowList } from "./row-list.js";

/** @import { RecordingView } from "./recording.js" */

const ROW_PIXELS = 24;
const SCROLL_MS = 30;
const LIVE_MS = 500;

export function eventsPanel(/** @type {RecordingView} */ view) {
  const { store, player } = view;
  const problem = h("div");
  const count = el("span.muted", { role: "status" });
  const filter = el("select", { "aria-label": "Type" }, options([["", "All types"]]));
  const list = new RowList({ role: "region", "aria-label": "Events" }, ROW_PIXELS, row);
  /** @type {Wire.EventTypeCount[]} */
  let types = [];
  let typesAt = 0;
  let missing = null;
  let place = null;

  function row(index) {
    const event = store.peek(index, view.eventType);
    if (!event) {
      missing = index;
      loadMissing();
      return h("div.row.event", h("span.figure", "…"));
    }
    const isCurrent = !player.atRest && event.sequence === player.position;
    return el(
      "button.row.event",
      { onclick: () => player.seek(event.sequence), "aria-current": isCurrent && "true" },
      h("span.figure", number(event.sequence)),
      el("time.muted", { title: event.time }, clockTime(event.time)),
      h("b", event.type),
      h("span.muted", event.preview),
    );
  }

  const loadMissing = latest(async () => {
    await pause(SCROLL_MS); // A dragged scroll bar passes many pages that nobody will see.
    try {
      if (await store.summary(missing, view.eventType)) list.render();
    } catch (error) {
      fill(problem, failed(error, update));
    }
  });

  const loadTypes = latest(async () => {
    if (typesAt === store.last || view.signal.aborted) return;
    const last = store.last;
    try {
      ({ types } = await store.events({ count_types: true, limit: 1 }));
      typesAt = last;
      const labels = types.map(({ type, count: many }) => [type, `${type} (${number(many)})`]);
      if (document.activeElement !== filter || filter.length === 1)
        fill(filter, options([["", "All types"], ...labels], view.eventType));
      draw();
    } catch (error) {
      fill(problem, failed(error, update));
    }
    await pause(LIVE_MS);
  });

  function draw() {
    const total = view.eventType
      ? (types.find(({ type }) => type === view.eventType)?.count ?? 0)
      : store.last;
    const now = `${player.atRest || player.position} ${view.reveals} ${view.eventType}`;
    const scrolls = now !== place && !player.atRest && !view.eventType;
    place = now;
    fill(count, counted(total, "event"));
    list.show(total, scrolls ? player.position - 1 : undefined);
  }

  function update() {
    fill(problem);
    draw();
    loadTypes();
  }

  filter.onchange = () => {
    view.eventType = filter.value;
    list.element.scrollTop = 0;
    view.update();
  };
  return { element: h("div.stack", h("div.strip", filter, count), problem, list.element), update };
}
