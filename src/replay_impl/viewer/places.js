// The viewer's addresses. They live in the URL's fragment.

import { url } from "./api.js";

/** @typedef {Pick<Wire.DiffSide, "api" | "id" | "run">} Place */

const LAST_LIST = "replay-last-list";

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function readAddress() {
  const [place, ...query] = location.hash.slice(1).split("?");
  const [, api, ...id] = place.split("/");
  return { api, id: decoded(id.join("/")), parameters: new URLSearchParams(query.join("?")) };
}

export const listAddress = (filters) => url("#/", filters);

/** A thread is a conversation by itself. */
export const conversationOf = (/** @type {Wire.RecordingRow} */ row) =>
  row.run || row.run_count ? row.id : row.conversation;

/** With `turn`, the chat opens at that recording. */
export const conversationAddress = (id, /** @type {Place} */ turn = null) =>
  url(`#/conversation/${encodeURIComponent(id)}`, { turn: turn && (turn.run ?? turn.id) });

/** The list as the user last left it. */
export const lastList = () => sessionStorage.getItem(LAST_LIST) ?? "#/";
export const rememberList = (address) => sessionStorage.setItem(LAST_LIST, address);

export const recordingAddress = (/** @type {Place} */ { api, id, run }, state = {}) =>
  url(`#/${api}/${encodeURIComponent(id)}`, { run, ...state });

export const compareAddress = (/** @type {Place} */ before, /** @type {Place} */ after) =>
  url("#/compare", {
    before: `${before.api}/${before.id}`,
    before_run: before.run,
    after: `${after.api}/${after.id}`,
    after_run: after.run,
  });

export function comparedSide(parameters, side) {
  const [api, ...id] = (parameters.get(side) ?? "").split("/");
  return { api, id: id.join("/"), run: parameters.get(`${side}_run`) };
}
