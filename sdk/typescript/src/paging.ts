/** Asks for one page after another. */

import { type Call, type Connection, type Schemas, json, send } from "./calls.js";

type Query = Record<string, unknown>;
/** Takes a page and the query that it was asked with. Gives its items, and the next query if there is one. */
type Turn<Page> = (page: Page, query: Query) => [unknown[], Query | undefined];

/** The items of every page. Each loop over it starts anew, and asks for a page when it needs one. */
export class Pages<Page, Item> implements AsyncIterable<Item> {
  constructor(
    private readonly connection: Connection,
    private readonly call: Call,
    private readonly newTurn: () => Turn<Page>,
  ) {}

  /** The first answer whole, with the fields beside its items. */
  firstPage(): Promise<Page> {
    return send(this.connection, this.call, json<Page>);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    const turn = this.newTurn();
    for (let query: Query | undefined = this.call.query ?? {}; query;) {
      const page: Page = await send(this.connection, { ...this.call, query }, json<Page>);
      const [items, following] = turn(page, query);
      yield* items as Item[];
      query = following;
    }
  }
}

export const byToken =
  <Page>(items: keyof Page, parameter: string, tokenField: keyof Page): Turn<Page> =>
  (page, query) => {
    const token = page[tokenField];
    const isLast = !token || token === query[parameter]; // The last page of an open run points at itself.
    const { at_step, at_sequence, ...kept } = query; // These two pick the first page only.
    return [(page[items] ?? []) as unknown[], isLast ? undefined : { ...kept, [parameter]: token }];
  };

export const byCount =
  <Page>(items: keyof Page, total: keyof Page): Turn<Page> =>
  (page, query) => {
    const found = page[items] as unknown[];
    const offset = Number(query.offset ?? 0) + found.length;
    return [found, found.length && offset < Number(page[total]) ? { ...query, offset } : undefined];
  };

/** A new recording pushes the others down a list, and so onto the next page again. */
function eachOnce<Page, Item>(turn: Turn<Page>, keyOf: (item: Item) => string): Turn<Page> {
  const seen = new Set<string>();
  return (page, query) => {
    const [items, following] = turn(page, query);
    const fresh = (items as Item[]).filter((item) => !seen.has(keyOf(item)));
    for (const item of fresh) seen.add(keyOf(item));
    return [fresh, following];
  };
}

// The generator takes the function that is named after an operation in place of the contract's rule.

/** @api executions */
export const listExecutions = () =>
  eachOnce(
    byCount<Schemas["ExecutionList"]>("executions", "total"),
    (item: Schemas["ExecutionSummary"]) => `${item.source}/${item.request_id}`,
  );

/** @api sessions */
export const listSessions = () =>
  eachOnce(byCount<Schemas["SessionList"]>("sessions", "total"), (item: Schemas["SessionTotals"]) => item.id);

/** @api sessions */
export const getSessionReplay = () => byCount<Schemas["ReplayState"]>("steps", "totalSteps");

/** @api threads */
export const getThreadHistory = (): Turn<Schemas["AgentHistory"]> => (page, query) => {
  const { day, threadId, hasMore } = page.snapshot;
  return [day ? [page] : [], day && threadId && hasMore ? { ...query, threadId, before: day } : undefined];
};
