"""The mask that is always on for traces: the HTTP headers that senders copy into spans."""

import re
from typing import Any

from typing_extensions import override

from replay_impl.recording.masks.mask import Mask

_KEY_HEADERS = r"(?:x-|x-goog-)?api-key|proxy-authorization"
_ONE_OF_MANY = re.compile(r"headers\.|(?:request|response)\.header\.|^rpc\..*request\.metadata\.")
_KEY_HEADER = re.compile(rf"(?:^|\.)(?:{_KEY_HEADERS})$")
_CREDENTIAL = re.compile(r"""[\\"']*+(?:bearer|basic|digest|token) |[{\[]|[\w.]{0,80}\(""", re.IGNORECASE)
_PAIRS = re.compile(r"[:=]|^\[\s*+[(\[]")
# What may follow a key, in JSON or in a text inside it. Prose that has the word seldom goes on so.
_ENDS_KEY = rb"""[\]*`]{0,2}+(?:\s|\\+[nrt]|\xc2\xa0)*+(?:\\*+["']|[:=>])"""
# Each starts with plain letters, which makes its search quick.
_SIGNS = (
    re.compile(rb"""header(?:s?\.[^\s"\\]|s%b)""" % _ENDS_KEY),
    re.compile(rb"authorization%b" % _ENDS_KEY),
    re.compile(rb"api-key"),
    re.compile(rb"request\.metadata\."),
)


class HeaderMask(Mask):
    """It tells headers from their namesakes, such as the column headers of a table, by their form."""

    def __init__(self) -> None:
        super().__init__(rf"[\w-]{{0,40}}headers|authorization|{_KEY_HEADERS}")

    @override
    def may_apply_to(self, data: bytes) -> bool:
        lowered = data.lower()
        # This runs for every span, and a loop over a tuple took a quarter longer.
        has_word = (
            b"header" in lowered
            or b"authorization" in lowered
            or b"api-key" in lowered
            or b"request.metadata" in lowered
        )
        return has_word and any(sign.search(lowered) for sign in _SIGNS)

    @override
    def hides(self, key: str, value: object) -> bool:
        name = key.lower()
        if _ONE_OF_MANY.search(name) or _KEY_HEADER.search(name):
            return True
        if name.endswith("authorization"):
            return isinstance(value, str) and _CREDENTIAL.match(value) is not None
        return name.endswith("headers") and ("." in name or _holds_headers(value))

    @override
    def _text(self, text: str, wrappings: int) -> str:
        return super()._text(text, wrappings) if self.may_apply_to(text.encode(errors="replace")) else text

    @override
    def _may_begin_secret(self, key: str, text: str, start: int) -> bool:
        return key.lower() != "authorization" or _CREDENTIAL.match(text, start) is not None


def _holds_headers(value: Any) -> bool:
    if isinstance(value, dict):
        is_schema_of_a_parameter = value.get("type") in ("object", "array", "string")
        return bool(value) and not is_schema_of_a_parameter
    if isinstance(value, list):
        return any(isinstance(item, list) or _holds_headers(item) for item in value)
    return isinstance(value, str) and _PAIRS.search(value) is not None


HEADERS = HeaderMask()
