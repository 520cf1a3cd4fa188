# Written by `replay contracts generate`. Do not edit.
from typing import Literal, TypeAlias, TypedDict

DateTime: TypeAlias = str


class Health(TypedDict):
    status: Literal["ok"]
    version: str
