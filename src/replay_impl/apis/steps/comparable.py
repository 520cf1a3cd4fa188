"""What of a step counts in a diff: its content, without ids and times."""

import re
from collections.abc import Callable, Iterable
from hashlib import sha256
from typing import Any, NamedTuple, assert_never

from replay_contracts import wire
from replay_impl.apis.steps._ignoring import Ignoring
from replay_impl.apis.steps.content import content_of
from replay_impl.apis.steps.tree import Node
from replay_impl.base._tuples import unpacks_to
from replay_impl.neutral.facts import present
from replay_impl.neutral.texts import parsed_json

# A tool's arguments and results may be about an id or a time, so only a call's own id is dropped there.
CALL_ID = re.compile(r"(tool_?)?(call|use)_?id", re.IGNORECASE)
ID_OR_TIME = re.compile(
    r"(.*[_.])?(id|ids|uuid|at|ms|ns|ts|time|timestamp|duration|elapsed|created|fingerprint)"
    r"|.*[a-z](Id|Ids|ID|At|Ms|Time|Timestamp)"
)
Fields = dict[str, Any]

_PARENT_CHARACTERS = 200
# These parameters say whose request it is, and not what it asks.
_ABOUT_THE_CALLER = (
    "user",
    "metadata",
    "safety_identifier",
    "prompt_cache_key",
    "extra_headers",
    "base_url",
    "conversation",
)


@unpacks_to(3)
class Comparable(NamedTuple):
    node: Node
    fields: Fields
    is_concurrent: bool
    """Whether it ran beside another step, so that their order was a matter of timing."""
    name: str | None = None
    """Its row's, without the text that is ignored."""

    @property
    def signature(self) -> tuple[str, str]:
        """Steps with one signature may be the same step, changed."""
        row = self.node.row
        return row.kind, "" if row.kind in ("model", "error") else self.name or row.name


def without_keys(value: Any, is_dropped: Callable[[str], object]) -> Any:
    if isinstance(value, dict):
        return {key: without_keys(member, is_dropped) for key, member in value.items() if not is_dropped(key)}
    if isinstance(value, list):
        return [without_keys(item, is_dropped) for item in value]
    return value


def _value(value: wire.StepValue | None, dropped: re.Pattern[str]) -> Any:
    if value is None:
        return None
    match value["format"]:
        case "text":
            return value["text"] or None
        case "json":
            return without_keys(parsed_json(value["text"]), dropped.fullmatch)
        case "image":
            return f"image {sha256(value['text'].encode(errors='replace')).hexdigest()[:12]}"
        case unknown:
            assert_never(unknown)


def _tool_calls(calls: Iterable[wire.StepToolCall]) -> list[Any] | None:
    found = [present(name=call["name"], arguments=_value(call.get("arguments"), CALL_ID)) for call in calls]
    return found or None


def _part(part: wire.StepValue) -> Any:
    value = _value(part, CALL_ID)
    if isinstance(value, dict) and isinstance(value.get("type"), str):  # A block, such as a tool's use.
        value.pop("id", None)
    return value


def _message(message: wire.StepMessage) -> Fields:
    parts = list(map(_part, message["parts"]))
    content = parts[0] if len(parts) == 1 else parts or None
    return present(
        role=message["role"], content=content, tool_calls=_tool_calls(message.get("tool_calls", ()))
    )


def _parameters(given: wire.StepValue | None) -> Any:
    values = _value(given, ID_OR_TIME) or {}
    return {name: value for name, value in values.items() if name not in _ABOUT_THE_CALLER} or None


def _document(document: wire.StepDocument) -> Fields:
    return present(
        id=None if "text" in document else document.get("id"),
        text=document.get("text"),
        score=document.get("score"),
        metadata=_value(document.get("metadata"), ID_OR_TIME) or None,
    )


def _offered(tools: Iterable[wire.StepOfferedTool]) -> Fields | None:
    """By name, since their order means nothing."""
    by_name = {
        tool["name"]: present(description=tool.get("description"), parameters=_schema(tool.get("parameters")))
        for tool in tools
    }
    return by_name or None


def _schema(given: wire.StepValue | None) -> Any:
    return parsed_json(given["text"]) if given else None


def _choice(choice: wire.StepChoice) -> Fields:
    calls = _tool_calls(choice.get("tool_calls", ()))
    return present(
        output=_value(choice.get("output"), CALL_ID), refusal=choice.get("refusal"), tool_calls=calls
    )


def _messages(content: wire.StepContent) -> list[Fields] | None:
    """Without those that only repeat the system prompt."""
    prompt = content.get("system_prompt")

    def repeats_prompt(message: Fields) -> bool:
        text = message.get("content")
        is_system = message["role"] in ("system", "developer")
        return is_system and prompt is not None and isinstance(text, str) and text in prompt

    messages = map(_message, content.get("messages", ()))
    return [message for message in messages if not repeats_prompt(message)] or None


def fields_of(node: Node, parent_name: str | None) -> Fields:
    row = node.row
    content = content_of(row)
    dropped = CALL_ID if row.kind in ("model", "tool") else ID_OR_TIME
    details = row.opening.details if row.opening else {}
    fields = present(
        status=node.state,
        parent=parent_name,
        agent=row.agent,
        model=row.provider_and_model[1],
        approval=row.approval.status if row.approval else None,
        parameters=_parameters(content.get("parameters")),
        tools=_offered(content.get("tools", ())),
        output_schema=_schema(content.get("output_schema")),
        system_prompt=content.get("system_prompt"),
        messages=_messages(content),
        input=_value(content.get("input"), dropped),
        reasoning=content.get("reasoning"),
        output=_value(content.get("output"), dropped),
        tool_calls=_tool_calls(content.get("tool_calls", ())),
        refusal=content.get("refusal"),
        choices=list(map(_choice, content.get("choices", [])[1:])) or None,
        documents=list(map(_document, content.get("documents", ()))) or None,
        attachments=[file["name"] for file in content.get("attachments", ())] or None,
        error_code=content.get("error_code"),
        error=content.get("error"),
        policies={name: value for name, value in details.items() if name.startswith("policies")} or None,
    )
    if "documents" in fields and row.kind == "step":
        fields.pop("output", None)  # It is the same documents in the sender's own form.
    if row.kind == "message":
        fields["output"] = fields.pop("messages")[0].get("content")
    return fields


def _concurrent(nodes: list[Node]) -> set[int]:
    """The rows that overlap one of their siblings, and those inside such a row."""
    found: set[int] = set()
    longest: dict[int | None, tuple[int, int]] = {}
    for row in sorted((node.row for node in nodes), key=lambda row: row.position):
        if row.end_position is None or row.opening is None:
            continue
        end, sibling = longest.get(row.parent, (-1, -1))
        if row.position < end:
            found |= {row.number, sibling}
        if row.end_position > end:
            longest[row.parent] = (row.end_position, row.number)
    for node in nodes:
        if node.row.parent in found:
            found.add(node.row.number)
    return found


def comparables(nodes: list[Node], ignoring: Ignoring | None = None) -> list[Comparable]:
    """The nodes are in tree order."""
    names = {node.row.number: node.row.name[:_PARENT_CHARACTERS] for node in nodes}
    concurrent, ignoring = _concurrent(nodes), ignoring or Ignoring()
    found = []
    for node in nodes:
        fields = fields_of(node, None if node.row.parent is None else names.get(node.row.parent))
        fields = ignoring.without(fields) | {"status": node.state}
        found.append(Comparable(node, fields, node.row.number in concurrent, ignoring.without(node.row.name)))
    return found
