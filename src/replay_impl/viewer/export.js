// Downloads a recording, to keep it or to play it in a test.

import { download, request } from "./api.js";
import { showDialog } from "./buttons.js";
import { asValue, data } from "./content.js";
import { el, fill, h } from "./dom.js";

const KEPT_MS = 60_000;

export function saveButtons(/** @type {import("./store.js").Store} */ store, problem) {
  // An id may hold any text, and this name goes into lines for a shell.
  const name = `${store.api}-${store.id}`.replace(/[^\w.-]/g, "_").slice(0, 100) + ".ndjson";

  async function save(andThen = () => {}) {
    try {
      const file = URL.createObjectURL(await (await request(`${store.stream}/export`)).blob());
      download(file, name);
      setTimeout(() => URL.revokeObjectURL(file), KEPT_MS);
      fill(problem);
      andThen();
    } catch (error) {
      fill(problem, error.message);
    }
  }
  return [
    el("button", { onclick: () => save() }, "Export"),
    el("button", { onclick: () => save(() => showTest(name, store.api === "threads")) }, "Save as test"),
  ];
}

function showTest(name, isThread) {
  const lines = (title, ...code) => [h("h3", title), data(asValue(code.join("\n")))];
  showDialog(
    "Save as test",
    h("p", "Move ", h("code", name), " into the folder of your tests. Replay then plays it from there."),
    h(
      "p.caution",
      "The file holds real prompts, answers and tool results, so read it before you commit or share it. ",
      "In a play, your agent's tools run for real unless you wrap them.",
    ),
    lines("See what can be played", `replay play ${name} --check`),
    isThread
      ? lines("Serve it as the agent of your front end", `replay play ${name} --serve`)
      : [
          lines("Run any command against it", `replay play ${name} -- python agent.py`),
          lines(
            "Or with pytest",
            `@pytest.mark.replay("${name}")`,
            "def test_it_runs_as_recorded():",
            "    run_your_agent()",
          ),
        ],
  );
}
