// The three ways to look at a recording. Each has an `element`, and an `update` for when the player moves.

import { get, path } from "./api.js";
import { card } from "./cards.js";
import { asText, el, empty, failed, fill, h, latest, loading, pause, pill, toneOf } from "./dom.js";
import { cost, counted, duration, number, typeOf } from "./format.js";
import { RowList, SlidingList } from "./lists.js";
import { PAGE } from "./store.js";
import { Transcript } from "./transcript.js";

// Past this many events, a jump folds only the stretch before its target.
const FOLDED_AT_ONCE = 2000;

export function transcriptPanel(store, player) {
  let transcript = new Transcript(store.api, 0);
  let [read, from] = [PAGE, null];
  const list = new SlidingList(
    "Transcript",
    (item) => card(item, (sequence) => player.seek(sequence)),
    () => {
      if (player.atRest && transcript.upTo >= read && read < store.last) update((read += PAGE));
    },
  );

  const update = latest(async () => {
    const target = player.atRest ? Math.min(read, store.last) : player.position;
    if (player.atRest && transcript.from) from = 0;
    if (from != null || target < transcript.upTo || target - transcript.upTo > FOLDED_AT_ONCE) {
      const start =
        from ?? (player.atRest || target <= FOLDED_AT_ONCE ? 0 : (Math.floor(target / PAGE) - 1) * PAGE);
      [transcript, from] = [new Transcript(store.api, start), null];
    }
    try {
      if (!store.peek(target)) fill(list.after, loading("events"));
      while (transcript.upTo < target)
        transcript.add(store.peek(transcript.upTo + 1) ?? (await store.record(transcript.upTo + 1)));
    } catch (error) {
      return fill(list.after, failed(error, update));
    }
    const earlier = () => update((from = Math.max(0, transcript.from - FOLDED_AT_ONCE)));
    fill(
      list.before,
      transcript.from > 0 &&
        h(
          "p.state",
          `This starts at event ${number(transcript.from + 1)}. `,
          el("button", { onclick: earlier }, "Show earlier"),
        ),
    );
    fill(
      list.after,
      !transcript.items.length &&
        empty("Nothing to show yet", "No message, tool call or output comes before this point."),
    );
    const current = transcript.items.reduce(
      (best, item) => (best?.last > item.last ? best : item),
      undefined,
    );
    list.show(transcript.items, player.atRest ? undefined : current);
  });
  return { element: list.element, update };
}

export function eventsPanel(store, player) {
  const problem = h("div");
  const load = (sequence) =>
    store.record(sequence).then(
      () => store.peek(sequence) && list.render(),
      (error) => fill(problem, failed(error, update)),
    );
  let [wanted, timer] = [];
  const list = new RowList("Events", 30, (index) => {
    const [sequence, event] = [index + 1, store.peek(index + 1)?.event];
    if (!event && !timer) timer = setTimeout(() => ((timer = null), load(wanted)), 30);
    if (!event) wanted = sequence;
    const state = {
      onclick: () => player.seek(sequence),
      "aria-current": sequence === player.position && "true",
    };
    return el(
      "button.row.event",
      state,
      h("span.figure", number(sequence)),
      h("b", event ? String(typeOf(event)) : "…"),
      h("span.muted", event && gist(event)),
    );
  });
  function update() {
    fill(problem);
    list.show(store.last, player.atRest ? undefined : player.position - 1);
  }
  return { element: h("div.stack", problem, list.element), update };
}

function gist(event) {
  const { payload } = event;
  const own =
    event.delta ??
    event.step_name ??
    event.stepName ??
    event.toolCallName ??
    event.tool_name ??
    event.item_type ??
    event.status;
  const told =
    own ??
    event.tool?.status ??
    event.final?.status ??
    event.content ??
    event.output ??
    payload?.message ??
    payload?.phase;
  return asText(
    told ?? payload?.toolName ?? payload?.completion ?? payload?.model ?? payload?.status ?? "",
  ).slice(0, 200);
}

export function stepsPanel(store, inspector) {
  const [element, axis] = [h("div.stack", loading("steps")), h("div.axis")];
  let [steps, start, length, shown, chosen] = [[], 0, 1, 0];
  const endOf = (step) =>
    Date.parse(step.completed_at) || Date.parse(step.started_at) + (step.duration_ms ?? 0);

  const list = new RowList("Steps", 72, (index) => {
    const step = steps[index];
    const bar = h(`span.bar.${toneOf(step.status)}`);
    const began = Date.parse(step.started_at);
    const ended = step.status === "running" ? start + length : Math.max(began, endOf(step));
    bar.style.left = `min(${((began - start) / length) * 100}%, 100% - 4px)`;
    bar.style.width = `${((ended - began) / length) * 100}%`;
    const tokens = (step.tokens_in ?? 0) + (step.tokens_out ?? 0);
    const about = [step.provider, step.model, tokens && counted(tokens, "token"), cost(step.cost_usd)]
      .filter(Boolean)
      .join(" · ");
    const policies = new Set([...(step.policies_triggered ?? []), ...(step.policies_checked ?? [])]);
    const onclick = () => {
      chosen = index;
      inspector.showStep(step.step_index);
      list.render();
    };
    return el(
      "button.row.step",
      { onclick, "aria-current": index === chosen && "true" },
      h("span.name", h("b", step.step_name), pill(step.status)),
      h("span.track", bar),
      h("span.figure", duration(step.duration_ms)),
      h(
        "small",
        step.error_message && h("span.problem", step.error_message),
        about && h("span", about),
        step.approval_required && h("span.pill.plain", "approval"),
        [...policies]
          .slice(0, 8)
          .map((name) =>
            step.policies_triggered?.includes(name)
              ? h("span.pill.warn", `${name} triggered`)
              : h("span.pill.plain", name),
          ),
      ),
    );
  });

  const update = latest(async () => {
    if (shown === store.last) return;
    try {
      const head = store.last;
      const query = { source: store.api, include_input: false, include_output: false };
      const execution = await get(path`api/v1/executions/${store.id}/export`, query);
      [steps, shown] = [execution.steps, head];
      start = steps.reduce(
        (least, step) => Math.min(least, Date.parse(step.started_at)),
        Date.parse(execution.summary.started_at),
      );
      length = steps.reduce((most, step) => Math.max(most, endOf(step) - start), 1);
      fill(
        axis,
        h("span", counted(steps.length, "step")),
        h(
          "span.track",
          [0, 0.5, 1].map((part) => h("span", duration(length * part))),
        ),
      );
      if (!steps.length)
        fill(element, empty("No steps", "This recording has no step, phase or call so far."));
      else if (!list.element.isConnected) fill(element, axis, list.element);
      list.show(steps.length);
      await pause(500); // A live recording is not asked again for each event.
    } catch (error) {
      fill(element, failed(error, update));
    }
  });
  return { element, update };
}
