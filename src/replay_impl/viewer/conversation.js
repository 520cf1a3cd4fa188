// A conversation as a chat: each turn's question, and its answer or error.

import { get, path } from "./api.js";
import { backToList, copyLinkButton } from "./buttons.js";
import { asValue, errorOf, prose } from "./content.js";
import { dotted, el, facts, failed, failedPage, fill, h, loading, pill } from "./dom.js";
import { cost, duration, labelledCost, moment, number } from "./format.js";
import { icon } from "./icons.js";
import { formatted } from "./markdown.js";
import { listAddress, recordingAddress } from "./places.js";
import { scoreLines } from "./scores.js";

export async function conversationPage(page, id, /** @type {URLSearchParams} */ parameters, signal) {
  const turns = h("div.cards");
  const more = h("div.state");
  document.title = `${id} · Replay`;

  /** @returns {Promise<Wire.ConversationTurns>} */
  const ask = (cursor) => get(path`api/v1/conversations/${id}`, { cursor });

  async function append(/** @type {Wire.ConversationTurns} */ found) {
    const cards = found.turns.map((each) => turn(each, parameters.get("turn")));
    await formatted();
    turns.append(...cards);
    const later = () => ask(found.next_cursor).then(append, (error) => fill(more, failed(error, later)));
    fill(more, found.next_cursor && el("button", { onclick: later }, "Later turns"));
  }

  fill(page, loading("the conversation"));
  try {
    const found = await ask();
    await append(found);
    if (signal.aborted) return;
    fill(page, h("div.list.conversation", top(found), h("div.results.scroller", turns, more)));
    turns.querySelector(".current")?.scrollIntoView({ block: "nearest" });
  } catch (error) {
    fill(
      page,
      failedPage(id, error, () => conversationPage(page, id, parameters, signal)),
    );
  }
}

function top(/** @type {Wire.ConversationTurns} */ { id, started_at, total, turns }) {
  const user = turns.find(({ recording }) => recording.user)?.recording.user;
  const actions = h(
    "span.actions",
    el("a.button", { href: listAddress({ conversation: id }) }, "List its runs"),
    copyLinkButton(),
  );
  const figures = {
    User:
      user &&
      el("a", { href: listAddress({ user, group: "yes" }), title: "This user's conversations" }, user),
    Started: moment(started_at),
    Turns: number(total.count),
    Failed: number(total.failures || undefined),
    Tokens: number(total.tokens || undefined),
    Cost: labelledCost(total),
  };
  return h("div", h("div.title", backToList(), h("h1", id), actions), h("div.totals", facts(figures)));
}

function turn(/** @type {Wire.ConversationTurn} */ { question, answer, recording }, wanted) {
  const hasFailed = recording.status === "failed";
  const head = (name, ...rest) => h("div.card-head", h("span.name", icon("message"), h("span", name)), rest);
  const figures = [duration(recording.duration_ms), recording.costliest_model, cost(recording)];
  const reply = h(
    hasFailed ? "div.card.message.failed" : "div.card.message",
    head(
      "Assistant",
      recording.status !== "completed" && pill(recording.status),
      h("small", dotted(figures)),
      el("a.open", { href: recordingAddress(recording) }, "Open the run"),
    ),
    answer && prose(asValue(answer)),
    hasFailed && errorOf({ error: recording.failure?.message ?? recording.error?.message }),
    !answer && !hasFailed && h("p.muted", "No answer is recorded."),
    scoreLines(recording.scores),
  );
  return h(
    (recording.run ?? recording.id) === wanted ? "div.entry.current" : "div.entry",
    question &&
      h(
        "div.card.message.user",
        head("User", h("small", moment(recording.started_at))),
        prose(asValue(question)),
      ),
    reply,
  );
}
