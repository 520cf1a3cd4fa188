"""What becomes of a list of messages: after a snapshot, after a request, and when it is sent."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from replay_contracts import wire

Message = wire.StockMessage
# A snapshot's metadata may say which types of activity it replaces. Null stands for all of them.
CLIENT_METADATA, OWNED_ACTIVITY = "@ag-ui/client", "authoritativeActivityTypes"

_LATEST_CALLS = 20
"""Of the calls with its id, a result may answer one of the latest so many before it."""


def call_ids(message: Message) -> list[str]:
    return [call["id"] for call in message.get("toolCalls", ())]


def with_unknown(held: Sequence[Message], given: Sequence[Message]) -> list[Message]:
    """What a run's input does: it adds the messages whose ids are new."""
    result, known = list(held), {message["id"] for message in held}
    for message in given:
        if message["id"] not in known:
            known.add(message["id"])
            result.append(message)
    return result


def edited(held: Sequence[Message], dropped: Collection[str], given: Sequence[Message]) -> list[Message]:
    """Without the dropped messages. A given one takes the place of a dropped one with its id."""
    replacements = {message["id"]: message for message in given}
    result = []
    for message in held:
        if message["id"] not in dropped:
            result.append(message)
        elif message["id"] in replacements:
            result.append(replacements.pop(message["id"]))
    return with_unknown(result, given)


def after_snapshot(
    held: Sequence[Message], snapshot: Sequence[Message], metadata: dict[str, Any] | None
) -> list[Message]:
    """Known messages keep their places. Reasoning and activity outlive a snapshot that has none."""
    replacements = {message["id"]: message for message in snapshot}
    roles = {message["role"] for message in snapshot}
    owned = _owned_activity(metadata or {}, has_activity="activity" in roles)

    def survives(message: Message) -> bool:
        if message["role"] == "activity":
            return owned is not None and message.get("activityType") not in owned
        return message["role"] == "reasoning" and "reasoning" not in roles

    result = [replacements.get(m["id"], m) for m in held if m["id"] in replacements or survives(m)]
    known = {message["id"] for message in result}
    result += [message for message in snapshot if message["id"] not in known]
    return results_after_calls(result)


def _owned_activity(metadata: dict[str, Any], *, has_activity: bool) -> list[str] | None:
    claim = metadata.get(CLIENT_METADATA, {})
    if not isinstance(claim, dict):
        return []
    if OWNED_ACTIVITY not in claim:
        return None if has_activity else []
    types = claim[OWNED_ACTIVITY]
    if types is None:
        return None
    return types if isinstance(types, list) and all(isinstance(name, str) for name in types) else []


@dataclass(slots=True)
class _Call:
    place: int
    """Of the message that makes the call."""
    answered: bool = False


def _is_turn(message: Message) -> bool:
    """Whether it parts a call from a result that comes after it."""
    return message["role"] not in ("tool", "activity", "reasoning")


def results_after_calls(messages: list[Message]) -> list[Message]:
    """Moves each tool result that has strayed from its call back behind it."""
    moves = _strayed_results(messages)
    if not moves:
        return messages
    owed: dict[int, list[Message]] = defaultdict(list)
    for place in sorted(moves):
        owed[moves[place]].append(messages[place])
    result: list[Message] = []
    due: list[Message] = []
    for place, message in enumerate(messages):
        if _is_turn(message):
            _insert_results(result, due)
            due = owed.get(place, [])
        if place not in moves:
            result.append(message)
    _insert_results(result, due)
    return result


def _insert_results(messages: list[Message], results: list[Message]) -> None:
    """They go at the end, but before reasoning that leads up to the next message."""
    at = len(messages)
    for place in reversed(range(len(messages) if results else 0)):
        if messages[place]["role"] == "reasoning":
            at = place
        elif messages[place]["role"] != "activity":
            break
    messages[at:at] = results


def _strayed_results(messages: list[Message]) -> dict[int, int]:
    """The place of each such result, with that of the message whose call it answers."""
    calls: dict[str, list[_Call]] = defaultdict(list)
    late: list[tuple[int, str]] = []
    early: dict[str, int] = {}
    turn = -1
    for place, message in enumerate(messages):
        if _is_turn(message):
            turn = place
            for name in call_ids(message):
                calls[name].append(_Call(place))
        elif message["role"] == "tool":
            name = message.get("toolCallId", "")
            waiting = [call for call in calls[name][-_LATEST_CALLS:] if not call.answered]
            at_hand = [call for call in waiting if call.place == turn]
            if not calls[name]:
                early.setdefault(name, place)
            elif at_hand:
                at_hand[0].answered = True
            elif waiting:
                late.append((place, name))
    moves = {}
    for place, name in reversed(late):
        end = bisect_left(calls[name], place, key=lambda call: call.place)
        waiting = [call for call in calls[name][max(end - _LATEST_CALLS, 0) : end] if not call.answered]
        if waiting:
            waiting[-1].answered = True
            moves[place] = waiting[-1].place
    for name, place in early.items():
        if len(calls[name]) == 1 and not calls[name][0].answered:
            moves[place] = calls[name][0].place
    return moves
