"""What the listing of a run or a build keeps."""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict, cast

from replay_contracts import wire
from replay_impl.ledger import Listing

BuildStatus = Literal["queued", "building", "active", "failed", "canceled"]
ONLY_WHILE_OPEN = ("lease", "cancel", "unmasked_job")


class Place(TypedDict):
    workspace_id: str
    configuration_id: str


class BuildOptions(TypedDict):
    force_rebuild: bool


class RunOptions(TypedDict):
    mode: Literal["execute", "validate"]
    document_ids: list[str]
    input_sheet_names: list[str]
    force_rebuild: bool


class BuildState(TypedDict):
    id: str
    status: BuildStatus
    reason: NotRequired[str]
    last_sequence: NotRequired[int]
    """The sequence of `build.completed`, once the build has ended."""


class Tally(TypedDict, total=False):
    """Running totals, from which the summary is made. Issues are counted by severity."""

    began_at: str
    files: int
    tables: int
    rows: int
    in_tables: dict[str, int]
    """The issues that table summaries report."""
    one_by_one: dict[str, int]
    """The issues that came as events of their own."""
    stated: list[Any]
    """The engine's own count, as the pair of its total and its issues."""
    duration_ms: float
    failure: wire.RunFailure


class RunAttributes(TypedDict):
    """While a job runs, its holder also keeps a lease here: see recording/leases.py."""

    place: Place
    tally: Tally
    job: NotRequired[RunOptions | BuildOptions]
    """What the server is to execute. A run that is recorded from elsewhere has none."""
    unmasked_job: NotRequired[RunOptions | None]
    """The options as they were sent, if a mask changed them, until the run ends. An export has None."""
    build: NotRequired[BuildState]
    """The build of that job."""
    claimed_at: NotRequired[int]
    cancel: NotRequired[str]
    """The user who asked to stop the running job."""


def attributes_of(listing: Listing) -> RunAttributes:
    return cast("RunAttributes", listing.attributes)


def run_status(listing: Listing) -> wire.RunStatus:
    return cast("wire.RunStatus", listing.status)


def once_ended(attributes: RunAttributes) -> Mapping[str, Any]:
    """The attributes of a stream that has ended."""
    return {name: value for name, value in attributes.items() if name not in ONLY_WHILE_OPEN}
