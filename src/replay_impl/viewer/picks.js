// The recordings that are picked for a comparison. They outlast a change of filters.

/** @typedef {Pick<Wire.RecordingRow, "api" | "id" | "run" | "name" | "started_at">} Picked */

const KEY = "replay-picks";

/** @returns {Picked[]} */
export const picks = () => JSON.parse(sessionStorage.getItem(KEY)) ?? [];
export const setPicks = (rows) => sessionStorage.setItem(KEY, JSON.stringify(rows));

const isSame = (/** @type {Picked} */ one, /** @type {Picked} */ other) =>
  one.api === other.api && one.id === other.id && (one.run ?? null) === (other.run ?? null);

export const isPicked = (row) => picks().some((each) => isSame(each, row));

/** A third pick takes the place of the second. */
export function pick(/** @type {Picked} */ { api, id, run, name, started_at }, picked = true) {
  const row = { api, id, run, name, started_at };
  const others = picks().filter((each) => !isSame(each, row));
  setPicks(picked ? [...others.slice(0, 1), row] : others);
}
