// The page of one recording.

import { download, get, path, request, url } from "./api.js";
import { el, facts, failed, fill, h, latest, loading, pause, pill, toneOf } from "./dom.js";
import { SOURCES, cost, duration, moment, number } from "./format.js";
import { inspectorPanel } from "./inspector.js";
import { eventsPanel, stepsPanel, transcriptPanel } from "./panels.js";
import { Player } from "./player.js";
import { Store } from "./store.js";

export async function recordingPage(page, api, id, parameters, signal) {
  const store = new Store(api, id);
  fill(page, loading("the recording"));
  try {
    await store.readHead();
  } catch (error) {
    return fill(
      page,
      failed(error, () => recordingPage(page, api, id, parameters, signal)),
    );
  }
  if (signal.aborted) return;
  document.title = `${id} · Replay`;

  const redraw = latest(async () => {
    player.update();
    panels[tab].update();
    inspector.update();
    await pause(16);
  });
  // Browsers limit how often the address may change.
  const keepAddress = latest(async () => {
    if (!signal.aborted) history.replaceState(null, "", address());
    await pause(350);
  });
  const address = () =>
    url(`#/${api}/${id}`, {
      tab: tab === "transcript" ? null : tab,
      step: player.atRest || player.following ? null : player.position,
    });
  const player = new Player(store, () => (redraw(), keepAddress()), signal);
  const inspector = inspectorPanel(store, player);
  const panels = {
    transcript: transcriptPanel(store, player),
    steps: stepsPanel(store, inspector),
    events: eventsPanel(store, player),
  };
  let tab = Object.hasOwn(panels, parameters.get("tab")) ? parameters.get("tab") : "transcript";

  const names = Object.keys(panels);
  const panel = el("div.panel", { role: "tabpanel" });
  const tabs = names.map((name, index) => {
    const onkeydown = ({ key }) => {
      const neighbour = tabs.at((index + (key === "ArrowLeft" ? -1 : 1)) % tabs.length);
      if (key === "ArrowLeft" || key === "ArrowRight") (neighbour.click(), neighbour.focus());
    };
    const onclick = ({ detail: byPointer, currentTarget }) => {
      open(name);
      if (byPointer) currentTarget.blur(); // The arrow keys go on moving through the events.
    };
    return el(
      "button",
      { role: "tab", onclick, onkeydown },
      name[0].toUpperCase() + name.slice(1),
    );
  });
  function open(name) {
    tab = name;
    tabs.forEach((button, index) =>
      Object.assign(button, {
        ariaSelected: names[index] === name,
        tabIndex: names[index] === name ? 0 : -1,
      }),
    );
    fill(panel, panels[name].element);
    player.onMove();
  }

  const head = heading(store, () => new URL(address(), location).href);
  const body = h(
    "div.body",
    h("section.main", el("div.tabs", { role: "tablist" }, tabs), panel),
    inspector.element,
  );
  fill(page, h("div.recording", head.element, body, player.element));
  if (Number(parameters.get("step"))) player.seek(Math.round(parameters.get("step")));
  else player.following = toneOf(store.head.status) === "busy" || store.head.status === "queued";
  open(tab);
  head.update();
  store.follow(signal, (connection) => {
    head.update(connection);
    redraw();
  });
}

function heading(store, linkHere) {
  const [status, totals, live, problem] = [
    h("span"),
    h("div.totals"),
    el("span", { role: "status" }),
    el("p.problem", { role: "alert" }),
  ];
  const chain = el("button.pill.plain", { onclick: verify, title: "Recompute the hash chain" });
  const attempt = (work) => () =>
    work().then(
      () => fill(problem),
      (error) => fill(problem, error.message),
    );
  let [verified, counted] = [0, 0];

  async function verify() {
    fill(chain, "Verifying the chain…");
    const verdict = await get(`${store.route}/verify`).catch(() => null);
    chain.className = `pill ${verdict ? (verdict.valid ? "good" : "bad") : "plain"}`;
    verified = verdict?.valid ? verdict.last_sequence : 0;
    if (verified) showVerified();
    else fill(chain, verdict ? `Chain broken at event ${number(verdict.broken_at)}` : "Chain not verified");
  }
  const showVerified = () =>
    fill(chain, `✓ Chain verified${verified < store.last ? ` to event ${number(verified)}` : ""}`);

  const refresh = latest(async () => {
    if (counted === store.last) return;
    try {
      if (counted) await store.readHead();
      fill(status, pill(store.head.status));
      if (!counted || store.head.closed) verify();
      const last = store.last;
      const session = await get(path`api/sessions/${store.id}`, { source: store.api });
      const figures = {
        [SOURCES[store.api]]: session.agentId,
        Started: moment(session.startedAt),
        Duration:
          session.endedAt &&
          duration(Math.max(0, Date.parse(session.endedAt) - Date.parse(session.startedAt))),
        Tokens: number(session.totalInputTokens + session.totalOutputTokens || undefined),
        Cost: cost(session.totalCostUsd),
        Errors: number(session.errorCount || undefined),
      };
      fill(totals, facts(figures));
      counted = last;
    } catch {
      counted ||= -1; // The figures stay as they were, and the panels say what is wrong.
    }
    await pause(1000);
  });

  const save = attempt(async () => {
    const file = URL.createObjectURL(await (await request(`${store.route}/export`)).blob());
    download(file, `${store.api}-${store.id}.ndjson`);
    setTimeout(() => URL.revokeObjectURL(file), 60_000);
  });
  const copy = h("button", "Copy link");
  copy.onclick = attempt(async () => {
    if (!navigator.clipboard) throw new Error("Copy the address bar; it opens at this event.");
    await navigator.clipboard.writeText(linkHere());
    fill(copy, "Copied");
    setTimeout(() => fill(copy, "Copy link"), 1500);
  });

  const title = h(
    "div.title",
    el("a.back", { href: "#/" }, "Recordings"),
    h("h1", store.id),
    status,
    live,
    chain,
    h("span.actions", copy, el("button", { onclick: save }, "Export")),
  );
  return {
    element: h("header.heading", title, totals, problem),
    update(connection) {
      const label = { reconnecting: "Reconnecting…", deleted: "This recording was deleted" }[connection];
      fill(live, label && h("span.pill.warn", label));
      if (verified) showVerified();
      refresh();
    },
  };
}
