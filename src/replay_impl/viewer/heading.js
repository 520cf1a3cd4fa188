// The top of a recording's page: its name, totals and actions, and the error that ended it.

import { get, isRefusal } from "./api.js";
import { backToList, copyLinkButton } from "./buttons.js";
import { chainBadge } from "./chain.js";
import { el, facts, fill, h, latest, options, pause, pill } from "./dom.js";
import { failureBanner } from "./failure.js";
import { duration, kindOf, labelledCost, moment, number } from "./format.js";
import { saveButtons } from "./export.js";
import { pick, setPicks } from "./picks.js";
import { compareAddress, conversationAddress, conversationOf, lastList, recordingAddress } from "./places.js";
import { review } from "./scores.js";

/** @import { RecordingView } from "./recording.js" */
/** @import { Store } from "./store.js" */

const REFRESH_MS = 1000;
const LISTED_RUNS = 200;
// A build has no steps, and a recording may be too large for them.
const WITHOUT_STEPS = [400, 409];
const CONNECTIONS = { reconnecting: "Reconnecting…", deleted: "This recording was deleted" };

export function heading(/** @type {RecordingView} */ view) {
  const { store } = view;
  const name = h("h1", store.id);
  const status = h("span");
  const live = el("span", { role: "status" });
  const runs = h("span.runs");
  const totals = h("div.totals");
  const comparisons = h("span.actions");
  const problem = el("p.problem", { role: "alert" });
  const chain = chainBadge(store);
  const failure = failureBanner(view);
  const scores = review(view);
  let detailAt = 0;
  let outcomeAt = 0;
  document.title = `${store.id} · Replay`;

  const readDetail = latest(async () => {
    if (detailAt === store.last || view.signal.aborted) return;
    const last = store.last;
    try {
      /** @type {Wire.RecordingDetail} */
      const detail = await get(store.route, { run: store.run });
      if (view.signal.aborted) return;
      if (detail.up_to_date) detailAt = last;
      else readDetail();
      showDetail(detail);
    } catch {
      // Without an index there are no totals. The panels say what else is wrong.
    }
    await pause(REFRESH_MS);
  });

  const readOutcome = latest(async () => {
    if (outcomeAt === store.last || view.signal.aborted) return;
    try {
      view.outcome = await store.locate();
      outcomeAt = view.outcome.sequence;
      fill(status, pill(view.outcome.status));
      view.followIfRunning(view.outcome.status);
      await failure.update();
    } catch (error) {
      if (!view.outcome && !view.detail) fill(status, pill(store.head.status));
      if (isRefusal(error, ...WITHOUT_STEPS)) {
        if (!outcomeAt) view.open("events");
        outcomeAt = store.last;
        fill(
          problem,
          "Only the events of this recording can be shown. ",
          isRefusal(error, 409) && error.message,
        );
      }
    }
    chain.check();
    view.update();
    await pause(REFRESH_MS);
  });

  function showDetail(/** @type {Wire.RecordingDetail} */ detail) {
    const before = view.detail;
    view.detail = detail;
    view.player.first = detail.first_sequence;
    document.title = `${detail.name} · Replay`;
    fill(name, detail.name).title = detail.name;
    if (!view.outcome) fill(status, pill(detail.status));
    const figures = {
      [kindOf(store.api)]: detail.name !== store.id && el("span.id", { title: store.id }, store.id),
      Started: moment(detail.started_at),
      Ended:
        detail.end_inferred &&
        el("span", { title: "Its root never came, and its spans have stopped" }, "inferred"),
      Duration: duration(detail.duration_ms),
      Tokens: number(detail.tokens || undefined),
      Cost: labelledCost(detail),
    };
    fill(totals, facts(figures));
    const statuses = (/** @type {Wire.RecordingDetail} */ given) =>
      given?.runs.map((run) => run.status).join();
    if (statuses(detail) !== statuses(before))
      fill(runs, detail.runs.length > 1 && runPicker(store, detail.runs));
    const linked = (/** @type {Wire.RecordingDetail} */ given) =>
      JSON.stringify([given?.last_good, given?.conversation]);
    if (linked(detail) !== linked(before)) fill(comparisons, compareLinks(view));
    failure.update();
    view.update();
  }

  const actions = h(
    "span.actions",
    comparisons,
    copyLinkButton(() => new URL(view.address, location.href).href),
    saveButtons(store, problem),
  );
  return {
    element: h(
      "div.heading",
      h("div.title", backToList(), name, status, live, actions),
      h("div.subtitle", runs, totals, chain.element, scores.form),
      scores.given,
      problem,
      failure.element,
    ),
    update(connection) {
      fill(live, CONNECTIONS[connection] && h("span.pill.warn", CONNECTIONS[connection]));
      chain.update();
      readDetail();
      readOutcome();
    },
  };
}

function runPicker(/** @type {Store} */ store, /** @type {Wire.RecordingRow[]} */ runs) {
  const listed = runs.filter((run, index) => index >= runs.length - LISTED_RUNS || run.run === store.run);
  const label = (/** @type {Wire.RecordingRow} */ run) =>
    `Run ${run.run_number} · ${moment(run.started_at).textContent} · ${run.status}`;
  const labels = [["", `All ${number(runs.length)} runs`], ...listed.map((run) => [run.run, label(run)])];
  const onchange = ({ target }) => location.assign(recordingAddress({ ...store, run: target.value }));
  return el("select", { "aria-label": "Run", onchange }, options(labels, store.run ?? ""));
}

function compareLinks(/** @type {RecordingView} */ view) {
  const { last_good, last_good_shares, runs } = view.detail;
  const conversation = conversationOf(view.detail);
  // The last good run is a single run, so it is held against the thread's last and not the whole.
  const own = { ...view.store, run: view.store.run ?? runs.at(-1)?.run };
  const pickThis = () => {
    setPicks([]);
    pick(view.detail);
  };
  return [
    conversation && el("a.button", { href: conversationAddress(conversation, own) }, "Conversation"),
    last_good &&
      el(
        "a.button",
        { href: compareAddress(last_good, own), title: `It has the same ${last_good_shares}` },
        "Compare with last good run",
      ),
    el(
      "a.button",
      { href: lastList(), onclick: pickThis, title: "Pick the other in the list" },
      "Compare with…",
    ),
  ];
}
