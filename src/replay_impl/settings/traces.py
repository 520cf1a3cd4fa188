"""Settings: traces, masks and prices."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_settings import NoDecode

from replay_impl.settings.topic import Topic

# A pattern may hold commas and spaces, so it ends at a slash that a separator follows.
_MASK_ENTRY = re.compile(r"/(?:\\.|[^\\])+?/(?=[,\s]|$)|[^,\s]+")
_MASK_KEY = re.compile(r"[\w.*-]*[^\W_][\w.*-]*")


def _split_mask(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return json.loads(value) if value.lstrip().startswith("[") else _MASK_ENTRY.findall(value)


def _check_mask_entry(entry: str) -> str:
    if len(entry) > 2 and entry[0] == entry[-1] == "/":
        try:
            pattern = re.compile(entry[1:-1])
        except re.error as error:
            raise ValueError(f"{entry} is not a regular expression: {error}") from None
        if pattern.search(""):
            raise ValueError(f"{entry} matches an empty text, and so every text")
    elif not _MASK_KEY.fullmatch(entry):
        raise ValueError(f"{entry} is not a key's name; write a pattern between slashes, as in /sk-\\w+/")
    return entry


MaskEntries = Annotated[
    list[Annotated[str, AfterValidator(_check_mask_entry)]], NoDecode, BeforeValidator(_split_mask)
]


class TraceSettings(Topic):
    """Traces, masks and prices"""

    max_spans_per_request: int = Field(default=10_000, gt=0)
    """The most spans or log records in one OTLP request. Past it: 413."""
    trace_idle_seconds: float = Field(default=600, gt=0, le=10**9)
    """A trace with no root span is shown as ended once nothing has come to it for this long."""
    mask: MaskEntries = []  # noqa: RUF012
    """Keys and `/patterns/`, separated by commas. Their values and matches are stored as `[masked]`."""
    prices_file: Path | None = None
    """A TOML file of your own model prices, which win over the list prices in cost estimates."""
