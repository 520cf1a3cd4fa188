"""The index's tables, so that writing, deleting and checking treat them alike."""

from typing import NamedTuple

from replay_impl.ledger.index.model import Amounts, ScoreEntry, StepEntry


class IndexTable(NamedTuple):
    name: str
    thing: str
    """What a row is, for a person."""
    columns: tuple[str, ...]
    """Those after the tenant and the stream. A row is replaced by the first."""
    key_length: int = 1
    has_tenant: bool = True

    @property
    def stream_key(self) -> str:
        return "tenant, stream" if self.has_tenant else "stream"

    @property
    def of_stream(self) -> str:
        return "tenant = :tenant AND stream = :stream" if self.has_tenant else "stream = :stream"


RECORDINGS = IndexTable(
    "recordings",
    "row of the list",
    (
        *("part", "is_whole", "api", "id", "owner", "status", "started", "duration"),
        *Amounts._fields,
        *("unpriced", "target", "run", "first_step", "last_step", "summary"),
    ),
)
LABELS = IndexTable(
    "recording_labels", "filter value", ("part", "label", "started", "name", "value"), 2, has_tenant=False
)
MODELS = IndexTable(
    "recording_models",
    "model's totals",
    ("part", "model", "calls", *Amounts._fields, "unpriced"),
    2,
    has_tenant=False,
)
STEPS = IndexTable("recording_steps", "step", StepEntry._fields, has_tenant=False)
SCORES = IndexTable("recording_scores", "score", ScoreEntry._fields)
PASSAGES = IndexTable("passages", "searchable text", ("key", "part", "texts"))
LINKS = IndexTable("passage_links", "shared text", ("key",), has_tenant=False)

ROW_TABLES = (RECORDINGS, LABELS, MODELS, STEPS, SCORES)
WITHOUT_TENANT = tuple(table.name for table in (*ROW_TABLES, LINKS) if not table.has_tenant)
