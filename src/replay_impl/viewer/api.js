// The public API, and the token that opens it.

const KEY = "replay-token";

export const token = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);

export function signIn(value, remember = false) {
  signOut();
  (remember ? localStorage : sessionStorage).setItem(KEY, value);
}

export function signOut() {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
}

/** A template tag for a path, relative so that a prefix of a proxy is kept. */
export const path = (parts, ...ids) => String.raw(parts, ...ids.map(encodeURIComponent));

/** A list gives its parameter once for each value. */
export function url(route, query = {}) {
  const parameters = new URLSearchParams();
  for (const [name, values] of Object.entries(query))
    for (const value of [values].flat()) if (value != null && value !== "") parameters.append(name, value);
  return parameters.size ? `${route}?${parameters}` : route;
}

/** An answer of the server that is no success. */
class Refusal extends Error {
  constructor(message, /** @type {number} */ status) {
    super(message);
    this.status = status;
  }
}

export const isRefusal = (error, ...statuses) => error instanceof Refusal && statuses.includes(error.status);

export async function request(route, query, /** @type {RequestInit} */ options = {}) {
  const headers = { Authorization: `Bearer ${token()}`, ...options.headers };
  const response = await fetch(url(route, query), { ...options, headers }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (response.ok) return response;
  /** @type {Partial<Wire.Problem>} */
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The server answered ${response.status}.`;
  if (response.status === 401) {
    dispatchEvent(new CustomEvent("refused", { detail: { code: problem.code, reason: detail } }));
  }
  throw new Refusal(detail, response.status);
}

/**
 * The answer has no type until the caller gives it one from the contracts.
 * @template [T=unknown]
 * @returns {Promise<T>}
 */
export const get = async (route, query) => (await request(route, query)).json();

/**
 * @template [T=unknown]
 * @returns {Promise<T>}
 */
export async function post(route, value) {
  const headers = { "Content-Type": "application/json" };
  return (await request(route, {}, { method: "POST", headers, body: JSON.stringify(value) })).json();
}

export function download(href, filename = "") {
  Object.assign(document.createElement("a"), { href, download: filename }).click();
}

/** A recorded URL may have expired, so an attachment is signed anew each time. */
export async function openAttachment(/** @type {Wire.StepAttachment} */ { object_id, bucket, path: where }) {
  /** @type {Wire.DownloadUrl | Wire.AttachmentUrl} */
  const signed = object_id
    ? await get(path`api/v1/storage/objects/${object_id}/download-url`)
    : await get("api/v1/agent/attachments/signed-url", { bucket, path: where });
  download(signed.url);
}
