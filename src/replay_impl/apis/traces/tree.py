"""Arranges the spans of a trace, so that each model call, tool call and token counts once."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from replay_impl.apis.traces._counting import find_extra_usage
from replay_impl.apis.traces._merging import MAX_REPEATS as MAX_REPEATS
from replay_impl.apis.traces._merging import merge_repeated_calls
from replay_impl.apis.traces._node import Node as Node
from replay_impl.apis.traces._node import tool_name as tool_name
from replay_impl.apis.traces.spans import Span


class Tree(NamedTuple):
    nodes: list[Node]
    """Parents come before their children. A span that repeats another's call has `merged_into`."""
    has_uncounted_usage: bool
    """Whether any step states tokens that no call inside it accounts for."""


def arrange(spans: Collection[Span]) -> Tree:
    nodes = _linked(spans)
    merge_repeated_calls(nodes)
    return Tree(nodes, has_uncounted_usage=find_extra_usage(nodes))


def _linked(spans: Collection[Span]) -> list[Node]:
    by_start = sorted(spans, key=lambda span: (span.start, span.id))
    nodes = {span.id: Node(span, span.reading.kind or "step") for span in by_start}
    for node in nodes.values():
        node.parent = nodes.get(node.span.parent_id or "")
        if node.parent:
            node.parent.children.append(node)
    ordered: dict[Node, None] = {}
    for top in [node for node in nodes.values() if node.parent is None]:
        ordered.update(dict.fromkeys(_descend(top)))
    for node in nodes.values():
        if node not in ordered:
            ordered.update(dict.fromkeys(_descend(_cut_cycle(node))))
    return list(ordered)


def _descend(top: Node) -> Iterator[Node]:
    pending = [top]
    while pending:
        node = pending.pop()
        node.depth = node.parent.depth + 1 if node.parent else 0
        yield node
        pending += reversed(node.children)


def _cut_cycle(node: Node) -> Node:
    """Parent ids form a cycle above this node. Cut it, and return the node that is now a root."""
    seen = set()
    while node.parent and node not in seen:
        seen.add(node)
        node = node.parent
    if node.parent:
        node.parent.children.remove(node)
        node.parent = None
    return node
