"""A trace's short facts, such as its environment, release, tags and metadata, under plain names."""

from collections.abc import Iterator
from typing import Any

from replay_impl.apis.traces.attributes import Fields, decoded, parsed
from replay_impl.apis.traces.spans import Span
from replay_impl.apis.traces.summary import CONVERSATION_KEYS, USER_KEYS
from replay_impl.neutral.facts import as_written

# The best first.
COMMON_NAMES = {
    "environment": (
        *("langfuse.environment", "deployment.environment.name", "deployment.environment"),
        *("environment", "env"),
    ),
    "release": ("langfuse.release", "release", "service.version", "revision_id"),
    "service": ("service.name", "service"),
}
TAGS = (
    "tag.tags",
    "langfuse.trace.tags",
    "langfuse.tags",
    "langsmith.span.tags",
    "logfire.tags",
    "tags",
    "tag",
)
METADATA = (
    *("metadata", "langfuse.trace.metadata", "langfuse.metadata", "langfuse.observation.metadata"),
    *(
        "langsmith.metadata",
        "traceloop.association.properties",
        "ai.telemetry.metadata",
        "ai.settings.context",
    ),
    *("lmnr.association.properties.metadata", "lmnr.association.properties", "mlflow.traceTag"),
)
# What frameworks write of their own workings. The steps show it.
WORKINGS = (
    *(
        "gen_ai.",
        "llm.",
        "ai.",
        "openinference.",
        "langfuse.",
        "langsmith.",
        "traceloop.",
        "lmnr.",
        "mlflow.",
    ),
    *("logfire.", "pydantic_ai.", "gcp.vertex.", "spring.ai.", "graph.node.", "litellm.", "anthropic."),
    *("langgraph_", "checkpoint_ns", "ls_", "lc_", "LANGSMITH_", "LANGCHAIN_", "is_langchain_root"),
    *("final_result", "usage_object", "usage_metadata", "hidden_params"),
)
MAX_NESTING = 3
_LABEL_KEYS = (*TAGS, *METADATA, "langfuse.environment", "langfuse.release")
_METADATA_PREFIXES = tuple(f"{name}." for name in METADATA)
_IDS = frozenset((*CONVERSATION_KEYS, *USER_KEYS))


class Labelled:
    """The spans that speak for a trace beside its root, which may be a web server's, or may never come."""

    def __init__(self) -> None:
        self._earliest: Span | None = None
        self._earliest_with_labels: Span | None = None
        self._last_of_langfuse: Span | None = None

    def add(self, span: Span) -> None:
        self._earliest = _earlier(span, self._earliest)
        attributes = Fields(span.reading.attributes)
        if attributes and attributes.has_prefix(*_LABEL_KEYS):
            self._earliest_with_labels = _earlier(span, self._earliest_with_labels)
            last = self._last_of_langfuse
            if attributes.has_prefix("langfuse.trace.") and (
                last is None or (span.start, span.id) > (last.start, last.id)
            ):
                self._last_of_langfuse = span

    def attributes(self, root: Span | None) -> tuple[tuple[str, str], ...]:
        top = root or self._earliest
        if top is None:
            return ()
        given = dict(top.resource or {})
        for span, keys in (
            (self._last_of_langfuse, "langfuse.trace."),
            (self._earliest_with_labels, _LABEL_KEYS),
        ):
            own = span.reading.attributes if span else None
            given |= {key: value for key, value in (own or {}).items() if key.startswith(keys)}
        if root:
            given |= root.reading.attributes or {}
        return _named(given)


def _earlier(span: Span, other: Span | None) -> Span:
    return other if other and (other.start, other.id) < (span.start, span.id) else span


def _named(given: dict[str, Any]) -> tuple[tuple[str, str], ...]:
    values: dict[str, Any] = {}
    for key, value in given.items():
        if key in METADATA:
            values |= Fields(parsed(value)).values
        elif key.startswith(_METADATA_PREFIXES):
            prefix = next(prefix for prefix in _METADATA_PREFIXES if key.startswith(prefix))
            values[key.removeprefix(prefix)] = decoded(value)
        elif key not in _IDS:
            values[key] = value
    pairs = [("tag", tag) for key in TAGS for tag in _tags(values.pop(key, None))]
    for name, keys in COMMON_NAMES.items():
        found = [values.pop(key) for key in keys if key in values]
        values[name] = next(filter(None, found), None)
    if str(values["service"]).startswith("unknown_service"):
        del values["service"]
    for name, value in values.items():
        if not name.startswith(WORKINGS):
            pairs += _flattened(name, value, MAX_NESTING)
    return tuple(dict.fromkeys(pairs))


def _tags(given: Any) -> list[str]:
    listed = parsed(given)
    if isinstance(listed, str):
        listed = [tag.strip() for tag in listed.split(",")]
    tags = [str(tag) for tag in listed] if isinstance(listed, list) else []
    return [tag for tag in tags if tag and not tag.startswith(("seq:step:", "graph:step:"))]


def _flattened(name: str, value: Any, levels: int) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and levels:
        for key, member in value.items():
            yield from _flattened(f"{name[:200]}.{key}", member, levels - 1)
    elif isinstance(value, list) and levels:
        for item in value:
            yield from _flattened(name, item, 0)
    elif value is not None and value != "":
        yield name, as_written(value)
