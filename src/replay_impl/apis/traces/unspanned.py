"""Finds the tool calls that have no span, as where only a model's SDK is instrumented."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.apis.traces.messages import Message
from replay_impl.apis.traces.tree import Node
from replay_impl.neutral.facts import ToolRequest

_HANDOFF = re.compile(r"""\{["']assistant["']: ?["'](.{1,200})["']\}""")


class ToolResult(NamedTuple):
    """A tool's result as the input of the next model call has it."""

    request: ToolRequest
    message: Message
    identity: tuple[object, ...]
    """The same in a retry, which has the same input again."""

    @property
    def names(self) -> tuple[str | None, ...]:
        """What a span of this call would be known by. That of a handoff has only the agent's name."""
        content = self.message.content
        handoff = _HANDOFF.fullmatch(content) if isinstance(content, str) else None
        if handoff:
            return (
                self.request.id,
                self.request.name,
                f"handoff to {Fields(parsed(content)).text('assistant') or handoff[1]}",
            )
        return self.request.id, self.request.name


def results_before(call: Node) -> list[ToolResult]:
    messages = next(filter(None, (span.reading.messages for span in call.versions)), [])
    return [
        ToolResult(request, message, (request.id, request.name, len(messages), request.arguments_text))
        for request, message in _latest_results(messages)
    ]


def _latest_results(messages: list[Message]) -> Iterator[tuple[ToolRequest, Message]]:
    """The results after the model's last turn. Earlier ones belong to earlier calls."""
    start = len(messages)
    while start and messages[start - 1].role != "assistant":
        start -= 1
    results = [message for message in messages[start:] if message.role == "tool"]
    turn_start = start
    while turn_start and messages[turn_start - 1].role == "assistant":
        turn_start -= 1
    requests = [request for message in messages[turn_start:start] for request in message.tool_requests]
    by_id = {request.id: request for request in requests if request.id}
    for number, result in enumerate(results):
        request = by_id.get(result.tool_call_id or "")
        if request is None and result.tool_call_id is None and len(requests) == len(results):
            request = requests[number]
        yield request or ToolRequest(result.tool_call_id, result.tool_name), result
