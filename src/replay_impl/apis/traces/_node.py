"""A span's place in the tree of its trace."""

from dataclasses import dataclass, field

from replay_impl.apis.traces.reading import Kind
from replay_impl.apis.traces.spans import Span
from replay_impl.neutral.facts import Usage


@dataclass(eq=False, slots=True)
class Node:
    span: Span
    kind: Kind
    parent: "Node | None" = None
    depth: int = 0
    children: list["Node"] = field(default_factory=list)
    repeats: tuple[Span, ...] = ()
    """Other spans that tell of the same call, the innermost first."""
    merged_into: "Node | None" = None
    extra_usage: Usage | None = None
    """What a step states beyond the calls inside it."""
    is_covered: bool = False
    """Whether a step around it states the cost, or the tokens that it lacks."""

    @property
    def versions(self) -> tuple[Span, ...]:
        return (*self.repeats, self.span)


def tool_name(span: Span) -> str:
    return span.reading.tool_name or span.name.removeprefix("execute_tool ").removeprefix("tools/call ")
