"""Finds the spans that tell of one call: inside each other, or side by side as twins."""

import msgspec

from replay_impl.apis.traces._node import Node, tool_name
from replay_impl.apis.traces.spans import Span

MAX_REPEATS = 8
SDK_SPAN = "anthropic.messages."


class TwinKeys(msgspec.Struct, frozen=True):
    """Two spans may be twins if one seeks a key that the other offers."""

    offered: tuple[object, ...] = ()
    sought: tuple[object, ...] = ()


def twin_keys(span: Span) -> TwinKeys:
    """Twins share a response id. Where one has none, the SDK's own span is known by its output's length."""
    response_id, tokens_out = span.reading.response_id, span.reading.usage.tokens_out
    if response_id is None:
        return TwinKeys((("no id", tokens_out),), (("sdk", tokens_out),)) if tokens_out else TwinKeys()
    if span.name.startswith(SDK_SPAN):
        return TwinKeys((response_id, ("sdk", tokens_out)), (response_id, ("no id", tokens_out)))
    return TwinKeys((response_id,), (response_id,))


def merge_repeated_calls(nodes: list[Node]) -> None:
    """Parents come before their children. A span around several calls may bear the last one's response id,
    so only the innermost can be matched before the nesting is known.
    """
    around_calls = set()
    for node in reversed(nodes):
        if node.parent and (node.kind == "model" or node in around_calls):
            around_calls.add(node.parent)
    _merge_twins([node for node in nodes if node.kind == "model" and node not in around_calls])
    _merge_nested(nodes)
    if any(node.kind == "model" for node in around_calls):
        _merge_twins([node for node in nodes if node.kind == "model" and node.merged_into is None])
    for node in nodes:
        _standing_for(node)


def _merge_twins(calls: list[Node]) -> None:
    """The one that began first stays, since it is the framework's."""
    if not any(span.reading.response_id for call in calls for span in call.versions):
        return
    offers: dict[object, list[Node]] = {}
    for call in sorted(calls, key=lambda node: (node.span.start, -node.span.end, node.span.id)):
        keys = twin_keys(next((span for span in call.versions if span.reading.response_id), call.span))
        candidates = ((key, earlier) for key in keys.sought for earlier in offers.get(key, [])[-MAX_REPEATS:])
        twin = next((earlier for key, earlier in candidates if _is_twin(call, earlier, key)), None)
        if twin:
            _merge(call, into=twin)
        for key in keys.offered if twin is None else ():
            offers.setdefault(key, []).append(call)


def _is_twin(call: Node, earlier: Node, key: object) -> bool:
    span = call.span
    if isinstance(key, str):
        # A cache or a mock gives one id again, but then one instrumentation tells of both calls.
        return all(span.name != other.name for other in earlier.versions) or span.start < earlier.span.end
    return span.end <= earlier.span.end and not any(
        each.name.startswith(SDK_SPAN) for each in earlier.repeats
    )


def _merge_nested(nodes: list[Node]) -> None:
    """A model span around one model call is that call. Around several, it is a step that holds them."""
    calls_inside: dict[Node, list[Node]] = {}
    for node in reversed(nodes):
        inner = calls_inside.pop(node, None) or []
        if len(inner) > 1:
            inner = list(dict.fromkeys(map(_standing_for, inner)))
        if node.kind == "model" and len(inner) > 1:
            node.kind = "step"
        elif node.kind == "model":
            if inner:
                _merge(_standing_for(inner[0]), into=node)
            inner = [node]
        elif node.kind == "tool":
            inner = []  # A model that a tool asks is another call.
            if len(node.children) == 1 and _is_same_tool_call(node, node.children[0]):
                _merge(node.children[0], into=node)
        if node.parent and inner:
            calls_inside.setdefault(node.parent, []).extend(inner[:2])  # Two stand for any more.


def _merge(inner: Node, *, into: Node) -> None:
    inner.merged_into = into
    into.repeats = (*inner.versions, *into.repeats)[:MAX_REPEATS]


def _standing_for(node: Node) -> Node:
    """The node that shows this one's call. Those on the way then name it directly."""
    passed = []
    while node.merged_into:
        passed.append(node)
        node = node.merged_into
    for each in passed:
        each.merged_into = node
    return node


def _is_same_tool_call(outer: Node, inner: Node) -> bool:
    first, second = outer.span.reading, inner.span.reading
    if inner.kind != "tool" or tool_name(outer.span) != tool_name(inner.span):
        return False
    if first.tool_call_id and second.tool_call_id:
        return first.tool_call_id == second.tool_call_id
    # MCP's own spans leave the arguments out by default.
    return bool(first.input == second.input) or (
        second.input is None and inner.span.name.startswith("tools/call")
    )
