// The badge that says whether a recording's hash chain holds.

import { el, fill } from "./dom.js";
import { number } from "./format.js";

/** @import { Store } from "./store.js" */

export function chainBadge(/** @type {Store} */ store) {
  const element = el(
    "button.pill.plain",
    { onclick: verify, title: "Recompute the hash chain" },
    "Verify the chain",
  );
  let verifiedTo = 0;
  let checked = null;

  async function verify() {
    fill(element, "Verifying the chain…");
    /** @type {Wire.Verification} */
    const verdict = await store.verify().catch(() => null);
    verifiedTo = verdict?.valid ? verdict.last_sequence : 0;
    if (!verdict) show("plain", "Chain not verified");
    else if (verdict.valid) update();
    else if (verdict.broken_at) show("bad", `Chain broken at event ${number(verdict.broken_at)}`);
    else show("bad", "Stored totals differ from the events");
  }

  function show(tone, words) {
    fill(element, words).className = `pill ${tone}`;
  }

  function update() {
    const part = verifiedTo < store.last ? ` to event ${number(verifiedTo)}` : "";
    if (verifiedTo) show("good", `✓ Chain verified${part}`);
    if (checked === "open" && store.head.closed) check();
  }

  /** Verifies once, and once more when the stream has closed. */
  function check() {
    const state = store.head.closed ? "closed" : "open";
    if (checked === state) return;
    checked = state;
    verify();
  }
  return { element, update, check };
}
