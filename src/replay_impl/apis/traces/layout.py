"""Where each span of a trace stands among the others. A new leaf is added without arranging all anew."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import msgspec

from replay_impl.apis.traces._labels import Labelled
from replay_impl.apis.traces._merging import MAX_REPEATS, twin_keys
from replay_impl.apis.traces.reading import has_tokens
from replay_impl.apis.traces.span_facts import Placement, answer_of_root, merged_reading, text_of_answer
from replay_impl.apis.traces.spans import Span
from replay_impl.apis.traces.summary import NO_TIME
from replay_impl.apis.traces.tree import Node, arrange, tool_name
from replay_impl.apis.traces.unspanned import ToolResult, results_before
from replay_impl.neutral.facts import Ref, ToolRequest

# A step with no call that starts this many nanoseconds after the root's end is no part of the run's time.
_LATE = 60 * 10**9


class _Above(msgspec.Struct, frozen=True):
    """What a span and those around it have, so that no span needs to walk up a deep tree."""

    agent: str | None = None
    is_model: bool = False
    has_tokens: bool = False
    has_cost: bool = False
    is_score: bool = False


class Layout:
    def __init__(self, spans: Collection[Span]) -> None:
        self.nodes: dict[str, Node] = {}
        self.refs: dict[str, Ref] = {}
        """What stands for each span in the facts."""
        self.unspanned: dict[Node, list[ToolResult]] = {}
        """By model call, the tool calls that only its input tells of."""
        self.end = 0
        self.labelled = Labelled()
        self._above: dict[Node | None, _Above] = {None: _Above()}
        self._parent_ids: set[str | None] = set()
        self._requests: dict[str, ToolRequest] = {}
        self._spans_of_call: Counter[str | None] = Counter()
        self._last_call: Node | None = None
        self._last_stated_output: Node | None = None
        self._twin_keys: set[object] = set()
        # Tools by their names and by the ids of their calls.
        self._spanned_tools: set[str | None] = set()
        self._unspanned_tools: set[str | None] = set()
        self._results_seen: set[tuple[object, ...]] = set()

        nodes, self._has_uncounted_usage = arrange(spans)
        roots = [node for node in nodes if node.span.root_rank is not None]
        self.root = min(roots, key=_precedence_as_root, default=None)
        self.last_root = min(roots, key=_precedence_as_last_root, default=None)
        """Of a trace with several turns, that of the latest."""
        for node in nodes:
            self._enter(node)
            node.children.clear()  # Without cycles, a trace is freed at once and not by the collector.
        for node in sorted(filter(_is_model_call, nodes), key=lambda node: (node.span.start, node.span.id)):
            self._enter_results(node)

    def add_leaf(self, span: Span) -> Node | None:
        """None, with nothing changed, where the new span could change how another one reads."""
        parent = self.nodes.get(span.parent_id or "")
        node = Node(span, span.reading.kind or "step", parent, depth=parent.depth + 1 if parent else 0)
        is_leaf = span.id not in self._parent_ids and span.id != span.parent_id
        if not is_leaf or span.root_rank is not None or self._affects_others(node):
            return None
        self._enter(node)
        if node.kind == "model":
            self._enter_results(node)
        return node

    def placement(self, node: Node) -> Placement:
        return Placement(
            span=node.span,
            repeats=node.repeats,
            kind=node.kind,
            parent=self.parent_of(node),
            depth=node.depth,
            agent=self._above[node].agent,
            extra_usage=node.extra_usage,
            request=self._request_for(node) if node.kind == "tool" else None,
            is_covered=node.is_covered,
        )

    def _request_for(self, tool: Node) -> ToolRequest | None:
        """None for an id that many spans bear, each of which would repeat the arguments."""
        call_id = tool.span.reading.tool_call_id or ""
        return self._requests.get(call_id) if self._spans_of_call[call_id] <= MAX_REPEATS else None

    def parent_of(self, node: Node) -> Ref | None:
        return self.refs[node.parent.span.id] if node.parent else None

    def output(self, root: Node) -> Any:
        """What the program or the root states, or else what the last model said."""
        if self._last_stated_output:
            return self._last_stated_output.span.reading.trace_output
        stated = answer_of_root(merged_reading(root.span, root.repeats))
        last = self._last_call
        if stated is not None or root.span.error or last is None:
            return stated
        return text_of_answer(merged_reading(last.span, last.repeats).answer or [])

    def _affects_others(self, node: Node) -> bool:
        reading = node.span.reading
        if node.parent and node.parent.kind == "tool":
            return True
        for request in _requests_of(node):
            if self._requests.get(request.id or "", request) != request or request.id in self._spanned_tools:
                return True
        if node.kind == "model":
            return self._call_affects_others(node)
        if node.kind == "tool" and not self._unspanned_tools.isdisjoint(_names_of_tool(node.span)):
            return True
        if reading.tool_call_id and self._spans_of_call[reading.tool_call_id] == MAX_REPEATS:
            return True
        return has_tokens(reading.usage) or reading.usage.cost_usd is not None

    def _call_affects_others(self, call: Node) -> bool:
        above = self._above[call.parent]
        if above.is_model or above.has_cost or not self._twin_keys.isdisjoint(twin_keys(call.span).sought):
            return True
        if any(result.identity in self._results_seen for result in results_before(call)):
            return True
        usage = call.span.reading.usage
        if self._has_uncounted_usage and (has_tokens(usage) or usage.cost_usd is not None):
            return True
        return above.has_tokens and not has_tokens(usage)

    def _enter(self, node: Node) -> None:
        span, reading, outer = node.span, node.span.reading, self._above[node.parent]
        self.nodes[span.id] = node
        shown = node.merged_into or node
        self.refs[span.id] = Ref("call" if shown.kind in ("model", "tool") else "step", shown.span.id)
        above = self._above[node] = _Above(
            agent=reading.agent or outer.agent,
            is_model=outer.is_model or reading.kind == "model",
            has_tokens=outer.has_tokens or has_tokens(reading.usage),
            has_cost=outer.has_cost or reading.usage.cost_usd is not None,
            is_score=outer.is_score or (span.is_score and self._delay(span) > 0),
        )
        if not above.is_score and (node.kind in ("model", "tool") or self._delay(span) <= _LATE):
            self.end = max(self.end, span.end)
        self._parent_ids.add(span.parent_id)
        self.labelled.add(span)
        if reading.answer:
            self._requests.update((request.id, request) for request in _requests_of(node) if request.id)
        if reading.trace_output is not None:
            self._last_stated_output = _later(node, self._last_stated_output)
        if node.kind == "tool":
            self._spanned_tools.update(_names_of_tool(span))
            self._spans_of_call[reading.tool_call_id] += 1
        if reading.kind == "model":
            self._twin_keys.update(twin_keys(span).offered)
        if _is_model_call(node) and not above.is_score and reading.purpose != "embedding":
            self._last_call = _later(node, self._last_call)

    def _delay(self, span: Span) -> int:
        """How long after the end of the last root it starts."""
        return span.start - self.last_root.span.end if self.last_root else 0

    def _enter_results(self, call: Node) -> None:
        for result in results_before(call):
            if result.identity not in self._results_seen and self._spanned_tools.isdisjoint(result.names):
                self._results_seen.add(result.identity)
                self._unspanned_tools.update(result.names)
                self.unspanned.setdefault(call, []).append(result)


def _is_model_call(node: Node) -> bool:
    return node.kind == "model" and node.merged_into is None


def _later(node: Node, other: Node | None) -> Node:
    return other if other and (other.span.end, other.span.id) > (node.span.end, node.span.id) else node


def _names_of_tool(span: Span) -> list[str]:
    return [name for name in (tool_name(span), span.reading.tool_call_id) if name]


def _requests_of(node: Node) -> list[ToolRequest]:
    return [request for message in node.span.reading.answer or () for request in message.tool_requests]


def _precedence_as_root(node: Node) -> tuple[int, int, int, str]:
    """As in the listing."""
    return node.span.root_rank or 0, node.span.start or NO_TIME, -node.span.end, node.span.id


def _precedence_as_last_root(node: Node) -> tuple[int, bool, int, bool, str]:
    """As in the listing."""
    span = node.span
    return span.root_rank or 0, span.is_score, -span.end, span.error is not None, span.id
