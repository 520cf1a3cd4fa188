"""What a trace's listing says: its name, status, start, conversation and user.

Each event makes claims, and the least claim wins. So the order of arrival cannot show.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple, NotRequired, TypedDict, assert_never, cast

from replay_contracts import wire
from replay_impl.apis.traces._errors import LEVEL, LEVEL_MESSAGE, control_flow
from replay_impl.apis.traces._scores import SCORE_MARKS, is_score
from replay_impl.apis.traces.attributes import Fields, decoded, plain
from replay_impl.base._tuples import unpacks_to
from replay_impl.ledger import Listing

TraceStatus = Literal["running", "completed", "failed"]

STATUS_ERROR = 2
PARENT_IS_REMOTE = 0x200
MAX_NAME_LENGTH = 200
MAX_ID_LENGTH = 1000
MAX_OBJECT_LENGTH = 1024 * 1024
NO_TIME = 2**64
# Who may name a trace, the best first. An entry span is one whose parent is in another process.
ROOT, ENTRY_SPAN, SERVICE, ANY_EVENT = range(4)

# The best first. The last ones are members of the JSON in the attributes of `OBJECT_KEYS`.
CONVERSATION_KEYS = (
    "gen_ai.conversation.id",
    "session.id",
    "langfuse.session.id",
    "ai.telemetry.metadata.sessionId",
    "ai.settings.context.sessionId",
    "traceloop.association.properties.session_id",
    "traceloop.association.properties.thread_id",
    "langsmith.metadata.thread_id",
    "gcp.vertex.agent.session_id",
    "lmnr.association.properties.session_id",
    "spring.ai.chat.client.conversation.id",
    "mlflow.trace.session",
    "langsmith.metadata.session_id",
    "langsmith.metadata.conversation_id",
    "langsmith.trace.session_id",
    "metadata.session_id",
    "metadata.conversation_id",
    "metadata.thread_id",
)
USER_KEYS = (
    "user.id",
    "langfuse.user.id",
    "enduser.id",
    "gen_ai.user",
    "gen_ai.user.id",
    "gen_ai.request.user",
    "llm.user",
    "ai.telemetry.metadata.userId",
    "ai.settings.context.userId",
    "traceloop.association.properties.user_id",
    "langsmith.metadata.user_id",
    "lmnr.association.properties.user_id",
    "mlflow.trace.user",
    "litellm.end_user.id",
    "metadata.user_api_key_end_user_id",
    "metadata.user_id",
    "llm.invocation_parameters.user",
)
NAME_KEYS = ("langfuse.trace.name", "gen_ai.agent.name", "agent_name", "ai.telemetry.functionId")
OBJECT_KEYS = ("metadata", "llm.invocation_parameters")
# Langfuse leaves out the spans of other libraries, and marks its own topmost one.
_ROOT_MARKS = ("langfuse.internal.is_app_root", "langfuse.internal.as_root")
# The listing's attribute for a trace with no root that is taken as over. No event tells of it.
IDLE = "idle"

_READ_KEYS = frozenset(
    (
        *CONVERSATION_KEYS,
        *USER_KEYS,
        *NAME_KEYS,
        *OBJECT_KEYS,
        *_ROOT_MARKS,
        *SCORE_MARKS,
        LEVEL,
        LEVEL_MESSAGE,
    )
) | {"service.name"}
_IDENTITY_KEYS = frozenset((*CONVERSATION_KEYS, *USER_KEYS, *OBJECT_KEYS))
_CONVERSATION_RANKS = {key: rank for rank, key in enumerate(CONVERSATION_KEYS)}
_USER_RANKS = {key: rank for rank, key in enumerate(USER_KEYS)}


class Claim(NamedTuple):
    rank: int
    time: int
    value: str


Identities = tuple[Claim | None, Claim | None]


class Heading(NamedTuple):
    rank: int
    time: int
    ended_before: int
    """The end, negated, so that the later version of one span wins."""
    status: TraceStatus
    name: str


class _LastWord(NamedTuple):
    """One trace may hold many turns, each with a span that could be its root. The latest gives the status."""

    rank: int
    is_score: bool
    ended_before: int
    status: TraceStatus


@unpacks_to(4)
class Summary(NamedTuple):
    heading: Heading
    started: int
    """In nanoseconds, or `NO_TIME`."""
    conversation: Claim | None
    user: Claim | None
    last_word: _LastWord | None = None

    @property
    def status(self) -> TraceStatus:
        last = self.last_word
        return last.status if last and last.rank <= ENTRY_SPAN else self.heading.status


class TraceAttributes(TypedDict):
    """A summary as the listing stores it. The tuples come back from the database as lists."""

    heading: list[int | str]
    started: int
    conversation: NotRequired[list[int | str]]
    user: NotRequired[list[int | str]]
    last_word: NotRequired[list[int | str]]


def summary_of_listing(listing: Listing) -> Summary:
    attributes = cast("TraceAttributes", listing.attributes)
    conversation, user = attributes.get("conversation"), attributes.get("user")
    last_word = attributes.get("last_word")
    return Summary(
        heading=Heading._make(attributes["heading"]),
        started=attributes["started"],
        conversation=Claim._make(conversation) if conversation else None,
        user=Claim._make(user) if user else None,
        last_word=_LastWord._make(last_word) if last_word else None,
    )


def listing_of(summary: Summary, created_at: int) -> Listing:
    attributes: TraceAttributes = {"heading": list(summary.heading), "started": summary.started}
    if summary.conversation:
        attributes["conversation"] = list(summary.conversation)
    if summary.user:
        attributes["user"] = list(summary.user)
    if summary.last_word:
        attributes["last_word"] = list(summary.last_word)
    started = created_at if summary.started == NO_TIME else summary.started // 1000
    return Listing(summary.status, sort_time=started, attributes=attributes)


def idle_listing(listing: Listing) -> Listing:
    """Of a trace with no root to which nothing more comes. It failed if the span that ended last did."""
    last_word = summary_of_listing(listing).last_word
    status = last_word.status if last_word else "completed"
    return replace(listing, status=status, attributes={**listing.attributes, IDLE: True})


def combined(summaries: Iterable[Summary]) -> Summary:
    parts = list(summaries)
    return Summary(
        heading=min(part.heading for part in parts),
        started=min(part.started for part in parts),
        conversation=min((part.conversation for part in parts if part.conversation), default=None),
        user=min((part.user for part in parts if part.user), default=None),
        last_word=min((part.last_word for part in parts if part.last_word), default=None),
    )


def summary_of_event(event: wire.TraceEvent) -> Summary:
    last_word = None
    match event["type"]:
        case "span":
            span = event["span"]
            fields = _fields(event["resource"], span)
            time = start_of(span) or NO_TIME
            heading, last_word = _claims_of_span(span, fields, time)
        case "log":
            record = event["logRecord"]
            fields = _fields(event["resource"], record)
            time = time_of(record) or NO_TIME
            heading = _provisional_heading(fields, NO_TIME, record["traceId"])
        case _:
            assert_never(event)
    conversation, user = _claim(fields, _CONVERSATION_RANKS, time), _claim(fields, _USER_RANKS, time)
    return Summary(heading, time, conversation, user, last_word)


def start_of(span: wire.OtlpSpan) -> int:
    return int(span["startTimeUnixNano"]) or int(span["endTimeUnixNano"])


def time_of(record: wire.OtlpLogRecord) -> int:
    return int(record.get("timeUnixNano") or record.get("observedTimeUnixNano") or 0)


def has_error_status(span: wire.OtlpSpan) -> bool:
    return span.get("status", {}).get("code") == STATUS_ERROR


def root_rank(span: wire.OtlpSpan, attributes: Fields | None = None) -> int | None:
    """None for a span whose end does not end its trace. Pass its attributes where they are at hand."""
    if span.get("parentSpanId") is None:
        return ROOT
    is_marked = (_fields({}, span) if attributes is None else attributes).raw(*_ROOT_MARKS) in (True, "true")
    return ENTRY_SPAN if is_marked or span.get("flags", 0) & PARENT_IS_REMOTE else None


def _claims_of_span(span: wire.OtlpSpan, fields: Fields, time: int) -> tuple[Heading, _LastWord]:
    rank, ended_before = root_rank(span, fields), -int(span["endTimeUnixNano"])
    seems_failed = has_error_status(span) or fields.values.get(LEVEL) == "ERROR"
    status: TraceStatus = "failed" if seems_failed and not control_flow(span, fields) else "completed"
    last_word = _LastWord(
        ANY_EVENT if rank is None else rank, is_score(span["name"], fields), ended_before, status
    )
    if rank is None:
        return _provisional_heading(fields, time, span["name"] or span["traceId"]), last_word
    name = fields.text(*NAME_KEYS) or span["name"] or span["traceId"]
    return Heading(rank, time, ended_before, status, name[:MAX_NAME_LENGTH]), last_word


def _provisional_heading(fields: Fields, time: int, last_resort: str) -> Heading:
    name = fields.text(*NAME_KEYS, "service.name")
    if name and not name.startswith("unknown_service"):
        return Heading(SERVICE, time, 0, "running", name[:MAX_NAME_LENGTH])
    return Heading(ANY_EVENT, time, 0, "running", last_resort[:MAX_NAME_LENGTH])


def identities(resource: dict[str, Any], attributes: dict[str, Any], time: int) -> Identities:
    """What plain attributes claim of the conversation and the user."""
    values = {
        key: given[key] for given in (resource, attributes) for key in _IDENTITY_KEYS.intersection(given)
    }
    if not values:
        return None, None
    fields = _with_members(values)
    return _claim(fields, _CONVERSATION_RANKS, time), _claim(fields, _USER_RANKS, time)


def _fields(resource: wire.OtlpResource, record: wire.OtlpAttributed) -> Fields:
    """Only the attributes that a summary reads, since this runs for every span that arrives."""
    attributes = [*resource.get("attributes", ()), *record.get("attributes", ())]
    return _with_members(
        {each["key"]: plain(each["value"]) for each in attributes if each["key"] in _READ_KEYS}
    )


def _with_members(values: dict[str, Any]) -> Fields:
    fields = Fields(values)
    for key in OBJECT_KEYS:
        given = values.get(key)
        if given is None:
            continue
        may_name_one = (
            isinstance(given, str) and len(given) <= MAX_OBJECT_LENGTH and ("_id" in given or "user" in given)
        )
        if may_name_one or isinstance(given, dict):
            for name, value in fields.object(key).values.items():
                values.setdefault(f"{key}.{name}", value)
    return fields


def _claim(fields: Fields, ranks: dict[str, int], time: int) -> Claim | None:
    if fields.values.keys().isdisjoint(ranks.keys()):
        return None
    for key in sorted(fields.values.keys() & ranks, key=ranks.__getitem__):
        value = fields.text(key)
        if value and value.startswith('"'):  # MLflow writes every value as JSON.
            value = decoded(value)
        if value:
            return Claim(ranks[key], time, value[:MAX_ID_LENGTH])
    return None
