"""An agent's span repeats the tokens and costs of its calls. They count only where the calls lack them."""

from dataclasses import dataclass, replace

from replay_impl.apis.traces._node import Node
from replay_impl.apis.traces.reading import has_tokens
from replay_impl.neutral.facts import NO_USAGE, Usage

_COUNTS = ("tokens_in", "tokens_out", "cached_tokens", "cache_write_tokens")


@dataclass(slots=True)
class _Counted:
    """What the calls inside a span come to."""

    tokens_in: int = 0
    tokens_out: int = 0
    cached_tokens: int = 0
    cache_write_tokens: int = 0
    cost: float = 0
    has_tokens: bool = False
    has_cost: bool = False
    lacks_tokens: bool = False
    """Whether a model call that succeeded has none."""
    lacks_cost: bool = False
    models: frozenset[str | None] = frozenset()
    """Two stand for any more."""

    def add(self, other: "_Counted") -> None:
        self.add_amounts(other, other.cost)
        self.has_tokens |= other.has_tokens
        self.has_cost |= other.has_cost
        self.lacks_tokens |= other.lacks_tokens
        self.lacks_cost |= other.lacks_cost
        if len(self.models) < 2:
            self.models |= other.models

    def add_usage(self, usage: Usage) -> None:
        self.add_amounts(usage, usage.cost_usd)
        self.has_tokens |= has_tokens(usage)
        self.has_cost |= usage.cost_usd is not None
        self.lacks_cost |= has_tokens(usage) and usage.cost_usd is None

    def add_amounts(self, amounts: "Usage | _Counted", cost: float | None) -> None:
        for name in _COUNTS:
            setattr(self, name, getattr(self, name) + (getattr(amounts, name) or 0))
        self.cost += cost or 0


def find_extra_usage(nodes: list[Node]) -> bool:
    """Whether any step states what no call inside it accounts for. Parents come before their children."""
    if all(node.kind == "model" or node.span.reading.usage is NO_USAGE for node in nodes):
        return False
    below: dict[Node, _Counted] = {}
    tops_with_usage = []
    for node in reversed(nodes):
        counted = below.pop(node, None) or _Counted()
        _count(node, counted)
        if node.parent:
            below.setdefault(node.parent, _Counted()).add(counted)
        elif counted.has_tokens or counted.has_cost:
            tops_with_usage.append(node)
    found = any(node.extra_usage for node in nodes)
    if len(tops_with_usage) > 1 and any(top.span.root_rank is None for top in tops_with_usage):
        for node in nodes:  # A span between them is missing, so one part may repeat another.
            node.extra_usage = None
    elif found:
        _mark_covered(nodes)
    return found


def _stated(node: Node) -> Usage:
    """The tokens and the cost, each from the first version that has it."""
    usages = [span.reading.usage for span in node.versions]
    usage = next(filter(has_tokens, usages), NO_USAGE)
    cost = next((each.cost_usd for each in usages if each.cost_usd is not None), None)
    return usage if cost == usage.cost_usd else replace(usage, cost_usd=cost)


def _count(node: Node, counted: _Counted) -> None:
    stated = _stated(node.merged_into or node)
    if node.merged_into:  # Its twin may stand elsewhere, and is counted there.
        counted.has_tokens |= node.kind == "model" and has_tokens(stated)
        counted.has_cost |= node.kind == "model" and stated.cost_usd is not None
    elif node.kind == "model":
        reading = node.span.reading
        counted.add_usage(stated)
        counted.lacks_tokens |= not has_tokens(stated) and node.span.error is None
        counted.lacks_cost |= stated.cost_usd is None and node.span.error is None
        counted.models |= {reading.model or reading.requested_model}
    elif stated is not NO_USAGE:
        node.extra_usage = _beyond(stated, counted, is_own_cost=node.kind == "tool")
        counted.add_usage(node.extra_usage or NO_USAGE)
        counted.lacks_tokens &= not has_tokens(stated)
        counted.lacks_cost &= stated.cost_usd is None or node.kind == "tool"


def _beyond(stated: Usage, counted: _Counted, *, is_own_cost: bool) -> Usage | None:
    extra = NO_USAGE
    if has_tokens(stated) and not counted.has_tokens:
        extra = stated
    elif has_tokens(stated) and counted.lacks_tokens:
        extra = replace(
            extra, **{n: max(0, (getattr(stated, n) or 0) - getattr(counted, n)) for n in _COUNTS}
        )
    cost = stated.cost_usd
    if cost is not None and not is_own_cost:
        is_needed = counted.lacks_cost or not counted.has_cost
        # Senders write a zero where they know no price.
        cost = max(0, cost - counted.cost) if is_needed and (cost or not counted.lacks_cost) else None
    if extra is NO_USAGE and cost is None:
        return None
    [model] = counted.models if len(counted.models) == 1 and not is_own_cost else [None]
    return replace(extra, cost_usd=cost, model=model)


def _mark_covered(nodes: list[Node]) -> None:
    inside_cost: set[Node | None] = set()
    inside_tokens: set[Node | None] = set()
    for node in nodes:
        lacks_tokens = node.kind == "model" and not has_tokens(_stated(node))
        node.is_covered = node.parent in inside_cost or (lacks_tokens and node.parent in inside_tokens)
        extra = node.extra_usage or NO_USAGE
        if node.parent in inside_cost or (extra.cost_usd is not None and node.kind != "tool"):
            inside_cost.add(node)
        if node.parent in inside_tokens or has_tokens(extra):
            inside_tokens.add(node)
