"""Ways to build and take apart JSON objects that keep their field names under the type checker's eye."""

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from replay_impl.base import jsontext
from replay_impl.base.encoded import Encoded

T = TypeVar("T")
ObjectT = TypeVar("ObjectT", bound=Mapping[str, object])


def maybe(value: T | None) -> T:
    """The value of an optional field, in a literal that goes through `without_none`."""
    return cast("T", value)


def without_none(fields: ObjectT) -> ObjectT:
    return cast("ObjectT", {name: value for name, value in fields.items() if value is not None})


def non_null_fields(data: Encoded[ObjectT]) -> ObjectT:
    """Like `unparsed_fields`, without the fields that are null."""
    return cast("ObjectT", jsontext.non_null_members(data))


def bytes_of(stand_in: T) -> Encoded[T]:
    """The JSON behind a value from `unparsed_fields` or `embed`."""
    return cast("Encoded[T]", bytes(cast("jsontext.Raw", stand_in)))


def parsed(value: T) -> T:
    """The value itself, whether or not it is a stand-in."""
    if isinstance(value, jsontext.Raw):
        return cast("T", jsontext.loads(bytes(value)))
    return value


def text_or_none(value: Any) -> str | None:
    return value if isinstance(value, str) else None


def number_or_none(value: Any) -> float | None:
    return value if type(value) in (int, float) else None
