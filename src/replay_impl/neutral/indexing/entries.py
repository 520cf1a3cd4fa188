"""A recording's totals as rows of the index, and back."""

import sys
from dataclasses import dataclass, replace

import msgspec

from replay_impl.base import clock, jsontext
from replay_impl.ledger.index.model import ATTRIBUTE, UNKNOWN, Amounts, Entry, Label, ModelAmounts, storable
from replay_impl.ledger.index.model import MAX_MODEL_CHARACTERS as MAX_MODEL_CHARACTERS
from replay_impl.neutral.indexing._causes import FailureCause
from replay_impl.neutral.spend import NOTHING, Spend
from replay_impl.neutral.totals import ModelUsage, Totals, Unit

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_ERROR_CHARACTERS = 4000
MAX_DURATION_MS = 2**53
# Text that most summaries hold, and so need not store. A change to it needs a new `rules.VERSION`.
_USUAL = zstd.ZstdDict(
    b'["telemetry.sdk.language","python"],["telemetry.sdk.name","opentelemetry"],["telemetry.sdk.version","1.'
    b'["service.instance.id","claude-sonnet-4","anthropic"["gpt-4o-mini","openai",1,['
    b'{"totals":{"whole":{"run":null,"name":"agent","status":"completed","started":17,"ended":17,"duration_ms":'
    b',"first_sequence":1,"spend":[null,null,"usage":[["gpt-"tools":["first_error":null,"end_is_inferred":false},'
    b'"runs":[],"context":{"conversation":null,"user":null,"agent":null,"attributes":[],"lacks_end":false},'
    b'"counts":[0,0,0,"last_error":null},"run_number":0,"run_count":0,"incomplete":null,"gist":{"question":"'
    b'","question_key":"","answer":"","failure":null,"attributes":[["environment","production"],["release","'
    b'["service","["tag","]],"attributes_cut":false,"first_step":0,"end_step":,"step_names":[]},"thread":null}',
    is_raw=True,
)


@dataclass(frozen=True)
class Gist:
    """What a row's steps and attributes say of it."""

    question: str | None = None
    question_key: str | None = None
    """A digest of the whole question."""
    answer: str | None = None
    failure: FailureCause | None = None
    attributes: tuple[tuple[str, str], ...] = ()
    attributes_cut: bool = False
    first_step: int = 0
    end_step: int = 0
    step_names: frozenset[str] = frozenset()
    """They become labels, and are not stored."""


@dataclass(frozen=True)
class Summary:
    """All that a row of the list shows. `totals.whole` is the row's own unit, and `totals.runs` is empty."""

    totals: Totals
    run_number: int = 0
    run_count: int = 0
    incomplete: str | None = None
    """Why some of the stream's events are left out."""
    gist: Gist = Gist()
    thread: str | None = None
    """The id of a recording that has runs."""

    @property
    def unit(self) -> Unit:
        return self.totals.whole

    @property
    def started(self) -> int:
        return min(max(self.unit.started, clock.EARLIEST), clock.LATEST)

    @property
    def conversation(self) -> str | None:
        return self.totals.context.conversation or self.thread


def summaries_of(totals: Totals, incomplete: str | None) -> dict[int, Summary]:
    """By part: the whole recording, and each of its runs. Attributes are left to the gist."""
    context = replace(totals.context, attributes=())
    whole = Summary(
        replace(totals, runs=(), context=context), run_count=len(totals.runs), incomplete=incomplete
    )
    parts = {0 if totals.runs else 1: whole}
    for number, run in enumerate(totals.runs, start=1):
        own = Totals(whole=run, runs=(), context=context)
        parts[number] = Summary(own, run_number=number, incomplete=incomplete)
    return parts


def as_json(summary: Summary) -> bytes:
    error = summary.unit.first_error
    if error and len(error.message) > MAX_ERROR_CHARACTERS:
        unit = replace(summary.unit, first_error=error._replace(message=error.message[:MAX_ERROR_CHARACTERS]))
        summary = replace(summary, totals=replace(summary.totals, whole=unit))
    plain = msgspec.to_builtins(summary)
    plain["gist"]["step_names"] = []
    return jsontext.dumps(plain)


def encode(summary: Summary) -> bytes:
    return zstd.compress(as_json(summary), zstd_dict=_USUAL.as_digested_dict)


def decode(data: bytes) -> Summary | None:
    """None for a row that is damaged, or was written under other rules and waits to be replaced."""
    try:
        return msgspec.convert(jsontext.loads(zstd.decompress(data, _USUAL)), Summary)
    except (ValueError, TypeError, msgspec.MsgspecError, zstd.ZstdError):
        return None


def entry_of(part: int, summary: Summary) -> Entry:
    unit = summary.unit
    amounts = _amounts(unit.spend)
    if unit.spend.cost is None and unit.spend.estimate is None:
        amounts = amounts._replace(cost=UNKNOWN)
    return Entry(
        part=part,
        is_whole=not summary.run_number,
        status=unit.status,
        started=summary.started,
        duration=UNKNOWN if unit.duration_ms is None else min(unit.duration_ms, MAX_DURATION_MS),
        amounts=amounts,
        summary=encode(summary),
        labels=frozenset(_labels(summary)),
        models=_models(unit),
        unpriced=unit.spend.unpriced_calls,
        run=unit.run and storable(unit.run),
        steps=range(summary.gist.first_step, summary.gist.end_step),
    )


def _amounts(spend: Spend) -> Amounts:
    return Amounts(
        tokens_in=float(spend.tokens_in or 0),
        tokens_out=float(spend.tokens_out or 0),
        tokens=float(spend.tokens),
        cost=float((spend.cost or 0) + (spend.estimate or 0)),
        estimate=float(spend.estimate or 0),
    )


def step_labels(name: str) -> list[Label]:
    """A row that has a step of this name has one of these."""
    return [Label(kind, name) for kind in ("step", "name", "model", "tool")]


def _labels(summary: Summary) -> list[Label]:
    unit, gist = summary.unit, summary.gist
    labels = [Label("name", unit.name)]
    labels += [Label("model", model) for model in unit.models]
    labels += [Label("tool", tool) for tool in unit.tools]
    # `step_labels` finds a step by any of these, so one label for each name is enough.
    labels += [Label("step", name) for name in gist.step_names - {label.value for label in labels}]
    labels += [Label(ATTRIBUTE + name, value) for name, value in gist.attributes]
    single = {
        "conversation": summary.conversation,
        "user": summary.totals.context.user,
        "failure": gist.failure.id if gist.failure else None,
        "question": gist.question_key,
    }
    return labels + [Label(kind, value) for kind, value in single.items() if value]


def _models(unit: Unit) -> tuple[ModelAmounts, ...]:
    """A name is part of a key, which limits its length. Names that become equal are added up."""
    merged: dict[str, ModelUsage] = {}
    for used in unit.usage:
        name = storable(used.model or "")[:MAX_MODEL_CHARACTERS]
        before = merged.get(name) or ModelUsage(name, spend=NOTHING)
        merged[name] = ModelUsage(name, calls=before.calls + used.calls, spend=before.spend.plus(used.spend))
    return tuple(
        ModelAmounts(name, used.calls, _amounts(used.spend), used.spend.unpriced_calls)
        for name, used in merged.items()
    )
