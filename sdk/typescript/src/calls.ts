/** What every call shares: refusals, one timeout, and one rule for trying again. */

import createFetchClient, {
  type Client as FetchClient,
  type ClientOptions,
  createQuerySerializer,
} from "openapi-fetch";
import { REPEATED_PARAMETERS } from "./contract.js";
import type { components, operations, paths } from "./schema.js";

export type Schemas = components["schemas"];
export type Client = FetchClient<paths>;
export type Query<Id extends keyof operations> = NonNullable<operations[Id]["parameters"]["query"]>;
export type Path<Id extends keyof operations> = operations[Id]["parameters"]["path"];
export type Answer<Data> = { data?: Data; error?: unknown; response: Response };
type Problem = { code?: string; index?: number; detail?: string };

export type Times = {
  /** The seconds that one try waits for the server. 60 unless given. */
  timeout?: number;
  /** For how many seconds a failed call is tried again, where that is safe. 60 unless given; 0 means never. */
  patience?: number;
};
export type Connection = Times & { client: Client };

/** `path` has a `{name}` for each of the `ids`. */
export type Call = {
  verb: string;
  path: string;
  ids?: object;
  query?: Record<string, unknown>;
  headers?: Record<string, unknown>;
  body?: unknown;
};

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const NEVER_SENT = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];
const QUIET_MS = 2000; // A shorter outage is not worth a warning.
const repeating = createQuerySerializer({ array: { style: "form", explode: true } });

function querySerializer(query: unknown): string {
  const entries = Object.entries(query ?? {}).map(([name, value]) =>
    Array.isArray(value) && !REPEATED_PARAMETERS.includes(name) ? [name, value.join(",") || null] : [name, value],
  );
  return repeating(Object.fromEntries(entries));
}

export function createClient({ token, ...options }: ClientOptions & { token: string }): Client {
  const client = createFetchClient<paths>({ querySerializer, ...options });
  client.use({
    onRequest({ request, params }) {
      // `fetch` resolves these, however they are encoded, and so would call another route.
      if (Object.values(params.path ?? {}).some((id) => id === "." || id === ".." || id === "")) {
        throw new RangeError('A URL cannot hold the id "", "." or "..".');
      }
      if (token) request.headers.set("Authorization", `Bearer ${token}`);
    },
  });
  return client;
}

/** The server answered with an error. `code` and `index` are its problem document's, where it has them. */
export class Refused extends Error {
  readonly status: number;
  readonly code?: string;
  readonly index?: number;
  readonly detail: string;
  readonly retryAfter: number;
  /** The answer's JSON, or its text. */
  readonly body: unknown;

  constructor({ response, error }: Answer<unknown>) {
    const problem = error as Problem | undefined;
    const detail = typeof problem?.detail === "string" ? problem.detail : response.statusText;
    super(`${response.status}: ${detail}`);
    this.status = response.status;
    this.code = problem?.code;
    this.index = problem?.index;
    this.detail = detail;
    this.body = error;
    const asked = response.headers.get("Retry-After") ?? "";
    this.retryAfter = /^\d*$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000 || 0;
  }
}

/** The server did not answer in time, or the connection was lost. */
export class Unreachable extends TypeError {
  constructor(cause: Error) {
    const reason = cause.cause as { message?: string; code?: string } | undefined;
    super(`No answer from the server: ${reason?.message || reason?.code || cause.message}`, { cause });
    this.name = cause.name;
  }
}

/** A wrong address often answers 200 with a page. */
export function unexpected(response: Response, wanted: string): Refused {
  const found = response.headers.get("Content-Type") ?? "no content type";
  const detail = `The answer is not ${wanted} (${found}). Is this the server's address?`;
  return new Refused({ response, error: { code: "unexpected_response", detail } });
}

/**
 * Waits longer after each failure in a row, and gives up after `seconds` of them. A request that is not
 * `repeatable` is tried again only if the server cannot have acted on it.
 */
export class Patience {
  private failingSince?: number;
  private delay = 50;
  private warned = false;

  constructor(
    private readonly seconds = 60,
    private readonly repeatable = true,
  ) {}

  reset(): void {
    [this.failingSince, this.delay, this.warned] = [undefined, 50, false];
  }

  async waitOut(error: unknown, stop?: AbortSignal): Promise<void> {
    const lost = error instanceof TypeError || (error instanceof DOMException && error.name === "TimeoutError");
    const failure = lost ? new Unreachable(error) : error;
    this.failingSince ??= Date.now();
    const spent = Date.now() - this.failingSince;
    const left = this.seconds * 1000 - spent;
    const asked = error instanceof Refused ? error.retryAfter * 1000 : 0;
    if (!this.mayPass(failure) || left <= 0 || asked > left) throw failure;
    if (spent > QUIET_MS && !this.warned) {
      this.warned = true;
      console.warn(`Trying again for up to ${Math.round(left / 1000)} s, after ${JSON.stringify(String(failure))}`);
    }
    await pause(Math.max(asked, Math.min(left, (this.delay * (1 + Math.random())) / 2)), stop);
    this.delay = Math.min(this.delay * 2, 5000);
  }

  private mayPass(failure: unknown): boolean {
    if (failure instanceof Unreachable) {
      const code = ((failure.cause as Error).cause as { code?: string } | undefined)?.code;
      return this.repeatable || NEVER_SENT.includes(code ?? "");
    }
    if (!(failure instanceof Refused)) return false;
    if (this.repeatable) return PASSING_STATUSES.includes(failure.status);
    return failure.status === 429 || failure.code === "shutting_down";
  }
}

export function pause(milliseconds: number, stop?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      stop?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    stop?.addEventListener("abort", end);
  });
}

/** One try. The answer's body is still to be read. */
export async function open(client: Client, call: Call, signal: AbortSignal): Promise<Response> {
  const request = client.request as (verb: string, path: string, init: object) => Promise<Answer<unknown>>;
  const query = Object.entries(call.query ?? {}).map(([name, value]) => [
    name,
    value instanceof Date ? value.toISOString() : value,
  ]);
  const answer = await request(call.verb, call.path, {
    params: { path: call.ids, query: Object.fromEntries(query) },
    headers: call.headers,
    body: call.body,
    bodySerializer: (body: unknown) => body,
    parseAs: "stream",
    signal,
  });
  if (!answer.response.ok) throw new Refused(answer);
  return answer.response;
}

/** A second DELETE would answer 404 where the first had worked. */
export const isRepeatable = ({ verb, headers }: Call) =>
  ["get", "head", "options", "put"].includes(verb) || Boolean(headers?.["Idempotency-Key"]);

export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export async function send<Data>(
  { client, timeout = 60, patience: seconds }: Connection,
  call: Call,
  read: (response: Response) => Promise<Data>,
): Promise<Data> {
  for (const patience = new Patience(seconds, isRepeatable(call)); ;) {
    try {
      return await read(await open(client, call, AbortSignal.timeout(Math.ceil(timeout * 1000))));
    } catch (error) {
      await patience.waitOut(error);
    }
  }
}

export async function json<Data>(response: Response): Promise<Data> {
  const text = await response.text();
  try {
    return response.status === 204 ? (undefined as Data) : JSON.parse(text);
  } catch {
    throw unexpected(response, "JSON");
  }
}

export const text = (response: Response) => response.text();
export const bytes = async (response: Response) => new Uint8Array(await response.arrayBuffer());
export const nothing = async (response: Response) => void (await response.arrayBuffer());
