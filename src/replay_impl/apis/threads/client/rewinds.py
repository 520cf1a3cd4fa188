"""Works out from a request what its client no longer holds, as after a regenerate or an edit."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from replay_contracts import wire
from replay_impl.apis.threads.client.lists import Message, edited, results_after_calls
from replay_impl.apis.threads.messages import text_of


class Difference(NamedTuple):
    """What must be stored, so that the thread holds what the client sent."""

    messages: list[Message]
    note: wire.RelayNote


def difference(held: Sequence[Message], sent: list[Message], *, complete: bool) -> Difference:
    """A client that is not `complete` may leave out the first messages, reasoning, and fields."""
    hidden_roles = {"activity"} if complete else {"activity", "reasoning"}
    hidden_roles -= {message["role"] for message in sent}
    visible = [message for message in held if message["role"] not in hidden_roles]
    if not complete:
        sent = _completed(visible, sent)
    whole = _with_hidden(held, sent, hidden_roles)
    before, after = _by_id(held), _by_id(whole)
    dropped = [name for name, messages in before.items() if after.get(name) != messages]
    changed = set(dropped) | (after.keys() - before.keys())
    new = [message for message in whole if message["id"] in changed]

    # The client moves strayed tool results as it sends, but keeps them where they were.
    result = edited(held, changed & before.keys(), new)
    result_visible = [message for message in result if message["role"] not in hidden_roles]
    if len(result) != len(whole) or sent not in (result_visible, results_after_calls(result_visible)):
        return Difference(whole, {"source": "request", "whole": True})
    return Difference(new, {"source": "request", "dropped": dropped} if dropped else {"source": "request"})


def _by_id(messages: Sequence[Message]) -> dict[str, list[Message]]:
    groups: dict[str, list[Message]] = {}
    for message in messages:
        groups.setdefault(message["id"], []).append(message)
    return groups


def _completed(held: list[Message], sent: list[Message]) -> list[Message]:
    """The sent messages in their stored form, after those that come before the first of them."""
    known = {message["id"]: message for message in held}
    sent_ids = {message["id"] for message in sent}
    first = next((place for place, m in enumerate(held) if m["id"] in sent_ids), len(held))
    result = held[:first]
    for message in sent:
        stored = known.get(message["id"])
        result.append(stored if stored and says_the_same(stored, message) else message)
    return result


def says_the_same(stored: Message, sent: Message) -> bool:
    if stored["role"] != sent["role"]:
        return False
    if isinstance(stored.get("content"), list) and isinstance(sent.get("content"), list):
        return stored["content"] == sent["content"]
    return text_of(stored.get("content")) == text_of(sent.get("content"))


def _with_hidden(held: Sequence[Message], sent: list[Message], hidden_roles: set[str]) -> list[Message]:
    """No request shows a hidden message, so it shares the fate of the turn that it is in."""
    unmatched: dict[str, deque[int]] = defaultdict(deque)
    for place, message in enumerate(sent):
        unmatched[message["id"]].append(place)
    following: dict[int | None, list[Message]] = defaultdict(list)
    previous: int | None = -1  # The place in `sent` of the last visible message, or None if it is gone.
    for message in held:
        if message["role"] in hidden_roles:
            following[previous].append(message)
            continue
        own = unmatched[message["id"]].popleft() if unmatched[message["id"]] else None
        if own is None and previous is not None and previous >= 0:
            was_answer = sent[previous]["role"] == "user" and message["role"] != "user"
            if was_answer:
                following.pop(previous, None)  # They led up to an answer that is gone.
        is_edited = own is not None and message["role"] == "user" and not says_the_same(message, sent[own])
        previous = None if is_edited else own
    if sent and sent[-1]["role"] == "user":
        following.pop(len(sent) - 1, None)  # That question is asked again.
    whole = following[-1]
    for place, message in enumerate(sent):
        whole += [message, *following.get(place, ())]
    return whole
