"""What a run was asked and what it answered, from its rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from replay_impl.neutral import facts
from replay_impl.neutral.facts import Status
from replay_impl.neutral.rows import Row
from replay_impl.neutral.texts import as_text, parsed_json

ELLIPSIS = "…"
MAX_DEPTH = 6
MAX_PARSED_CHARACTERS = 1_000_000
USERS = ("user", "human")
ASSISTANTS = ("assistant", "ai", "model")
# Where frameworks put the words, when an input or an output is an object.
QUESTION_KEYS = (
    "messages",
    "question",
    "query",
    "input",
    "prompt",
    "message",
    "new_message",
    "args",
    "kwargs",
)
ANSWER_KEYS = ("messages", "answer", "output", "response", "result", "final_output", "message")
TEXT_KEYS = ("content", "text", "parts")


class Exchange(NamedTuple):
    question: str | None
    answer: str | None


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + ELLIPSIS


def exchange_of(rows: Sequence[Row], status: Status, ending: facts.Ended | None) -> Exchange:
    """Words are preferred, and an input or an output that has none is given as JSON."""
    root = next((row for row in rows if row.opening), None)
    if root and root.kind not in ("agent", "step"):
        root = None
    return Exchange(_question(rows, root), _answer(rows, root, status, ending))


def _question(rows: Sequence[Row], root: Row | None) -> str | None:
    given = root.opening.input if root and root.opening else None
    said = prompted = None
    for row in rows:
        fact = row.began.fact
        if isinstance(fact, facts.Note):
            if row.kind == "message" and row.name in USERS:
                said = _words(fact.data, USERS, ()) or said
            elif fact.name == "input" and given is None:
                given = fact.data
        elif isinstance(fact, facts.CallBegan) and fact.kind == "model" and not fact.is_embedding:
            if "input" not in fact.inferred:
                prompted = _words(fact.input, USERS, QUESTION_KEYS)
            if prompted or said:
                break
    return said or _words(given, USERS, QUESTION_KEYS) or prompted or _as_json(given)


def _answer(rows: Sequence[Row], root: Row | None, status: Status, ending: facts.Ended | None) -> str | None:
    result = ending.output if ending else None
    if result is None and root and root.parent is None and root.kind == "agent" and root.closing:
        result = root.closing.output
    stated = _words(result, ASSISTANTS, ANSWER_KEYS)
    if stated or status == "failed":  # What a model said on the way to a failure is no answer.
        return stated
    for row in reversed(rows):
        closing = row.closing
        if row.kind == "model" and isinstance(closing, facts.CallEnded) and not closing.failed:
            said = (
                closing.output
                if isinstance(closing.output, str)
                else _words(closing.output, ASSISTANTS, ANSWER_KEYS)
            )
            if said or closing.refusal:
                return said or closing.refusal
    return _as_json(result)


def _as_json(value: Any) -> str | None:
    return None if value in (None, "", [], {}) else as_text(value)


def _words(value: Any, roles: Sequence[str], keys: Sequence[str], depth: int = 0) -> str | None:
    """A text itself, or the last message that has one of the roles."""
    if isinstance(value, str) and depth == 0 and len(value) <= MAX_PARSED_CHARACTERS:
        value = parsed_json(value)
    if isinstance(value, str):
        return value.strip() or None
    if depth == MAX_DEPTH:
        return None
    if isinstance(value, list | tuple):
        if len(value) == 2 and value[0] in (*USERS, *ASSISTANTS, "system"):
            return _words(value[1], roles, keys, depth + 1) if value[0] in roles else None
        if any(map(_role_of, value[-2:])):
            found = (_words(message, roles, keys, depth + 1) for message in reversed(value))
            return next(filter(None, found), None)
        return "\n".join(filter(None, (_words(part, roles, keys, depth + 1) for part in value))) or None
    if not isinstance(value, dict) or _role_of(value) not in (None, *roles):
        return None
    if _role_of(value) and isinstance(value.get("data"), dict):  # As LangChain writes a message.
        value = value["data"]
    if value.get("type") in ("tool_result", "tool_call_response", "reasoning", "thinking"):
        return None
    found = (_words(value[key], roles, keys, depth + 1) for key in (*keys, *TEXT_KEYS) if key in value)
    return next(filter(None, found), None)


def _role_of(message: Any) -> str | None:
    if isinstance(message, list | tuple):
        return message[0] if len(message) == 2 and message[0] in (*USERS, *ASSISTANTS, "system") else None
    if not isinstance(message, dict):
        return None
    role = message.get("role")
    if isinstance(role, str):
        return role
    return message["type"] if message.get("type") in ("human", "ai", "system", "tool") else None
