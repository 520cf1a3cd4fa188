"""The list's parameters as a question to the index."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Literal

from replay_impl.base import clock
from replay_impl.base.problems import brief, invalid_parameter
from replay_impl.ledger.index.model import ATTRIBUTE, Filter, Label, LabelKind, Page, Position
from replay_impl.ledger.index.words import terms_of
from replay_impl.neutral._attributes import kept_name, kept_value
from replay_impl.neutral.indexing._scores import number_as_text

Unit = Literal["run", "recording"]
SortBy = Literal["time", "cost", "duration"]
Order = Literal["desc", "asc"]
_GROUPED_FIELDS = ("name", "model", "user", "status")


def filter_of(
    tenant: str,
    visible_to: str | None,
    *,
    q: str | None,
    apis: Sequence[str] | None,
    statuses: Sequence[str] | None,
    times: tuple[datetime | None, datetime | None],
    labels: Mapping[LabelKind, str | None],
    unit: Unit,
    attributes: Sequence[str] = (),
    scores: Sequence[str] = (),
) -> Filter:
    """An empty text is no filter, as a form sends it."""
    return Filter(
        tenant,
        visible_to,
        terms=terms_of(q) if q and q.strip() else None,
        apis=apis or (),
        statuses=statuses or (),
        since=clock.from_optional(times[0]),
        until=clock.from_optional(times[1]),
        labels=[Label(kind, value) for kind, value in labels.items() if value],
        whole=unit == "recording",
        choices=_attribute_choices(attributes),
        scores=_score_choices(scores),
    )


def _attribute_choices(attributes: Sequence[str]) -> list[list[Label]]:
    choices: dict[str, list[Label]] = {}
    for attribute in filter(None, attributes):
        name, equals, value = attribute.partition("=")
        if not (name and equals):
            raise invalid_parameter("attribute", f"must be NAME=VALUE, and is {brief(attribute)!r}")
        kind = ATTRIBUTE + kept_name(name)
        choices.setdefault(kind, []).append(Label(kind, kept_value(value)))
    return list(choices.values())


def _score_choices(scores: Sequence[str]) -> list[tuple[str, list[str]]]:
    choices: dict[str, list[str]] = {}
    for name, _, value in (score.partition("=") for score in scores if score):
        choices.setdefault(name, []).append(value)
        with suppress(ValueError):
            choices[name].append(number_as_text(float(value)))
    return [(name, [] if "" in values else values) for name, values in choices.items()]


def kind_named(name: str) -> str:
    """What `group_by` names, as the index calls it."""
    return name if name in _GROUPED_FIELDS else ATTRIBUTE + kept_name(name.removeprefix("attribute."))


def page_of(sort: SortBy, order: Order, limit: int, after: Position | None) -> Page:
    return Page("started" if sort == "time" else sort, descending=order == "desc", after=after, limit=limit)
