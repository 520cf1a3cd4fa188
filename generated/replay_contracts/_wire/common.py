# Written by `replay contracts generate`. Do not edit.
from typing import Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str

ApiName: TypeAlias = Literal[
    "executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"
]
Uuid: TypeAlias = str
Source: TypeAlias = Literal["executions", "runs", "sessions", "threads", "traces", "workflows"]
ExpectedSequence: TypeAlias = int
Hash: TypeAlias = str
Id: TypeAlias = str


class Problem(TypedDict):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    parameter: NotRequired[str]
    index: NotRequired[int]
    field: NotRequired[str]


class Receipt(TypedDict):
    """Where an append landed."""

    ingested: int
    first_sequence: int
    last_sequence: int
    head_hash: Hash


Role: TypeAlias = Literal["viewer", "member", "admin", "owner"]
TextId: TypeAlias = str
