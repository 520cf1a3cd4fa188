/** What the client has besides its APIs: an address, a token and two times. */

import { type Connection, type Times, createClient } from "./calls.js";
import { TOKEN_VARIABLE, URL_VARIABLE } from "./contract.js";

export type Settings = Times & {
  /** The server's address. */
  url?: string;
  token?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  fetch?: (request: Request) => Promise<Response>;
};

const environment = () => (globalThis as { process?: { env: Record<string, string | undefined> } }).process?.env;

export class Configured {
  protected connection: Connection;

  /** The address and the token come from the environment unless they are given. */
  constructor({ url, token, timeout, patience, ...options }: Settings = {}) {
    const baseUrl = url || environment()?.[URL_VARIABLE] || "";
    if (!/^https?:\/\//.test(baseUrl)) {
      throw new RangeError(`Give the server's address, with http:// or https://, or set ${URL_VARIABLE}.`);
    }
    token = (token ?? environment()?.[TOKEN_VARIABLE] ?? "").trim();
    if (/[^ -~]/.test(token)) throw new RangeError("The token has a character that no header can hold.");
    this.connection = { client: createClient({ baseUrl, token, ...options }), timeout, patience };
  }

  /** A client with other times, for one call or many. */
  withOptions(times: Times): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), {
      connection: { ...this.connection, ...times },
    });
  }
}

export class Api {
  constructor(protected readonly connection: Connection) {}
}
