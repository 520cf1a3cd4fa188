# Written by `replay contracts generate`. Do not edit.
from typing import NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


class CallDraft(TypedDict):
    arguments: str | None
    answer: str | None


class EventSummary(TypedDict):
    sequence: int
    type: str
    time: DateTime
    preview: str


class EventTypeCount(TypedDict):
    type: str
    count: int


class EventSummaryPage(TypedDict):
    events: list[EventSummary]
    total: int
    types: NotRequired[list[EventTypeCount]]


class MarkdownTexts(TypedDict):
    texts: list[str]


class MarkdownToken(TypedDict):
    type: str
    depth: int
    text: NotRequired[str]
    url: NotRequired[str]
    level: NotRequired[int]
    start: NotRequired[int]
    language: NotRequired[str]
    align: NotRequired[str]


class MarkdownTree(TypedDict):
    tokens: list[MarkdownToken]


class MarkdownTrees(TypedDict):
    trees: list[MarkdownTree]
