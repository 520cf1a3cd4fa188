"""Holds later plays to all that the first one asked, where the recording itself holds only the messages."""

import json
from collections.abc import Collection, Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from replay_impl.base import jsontext
from replay_impl.base.problems import SetupError
from replay_impl.neutral.texts import as_text
from replay_impl.playback._items import Json, Question
from replay_impl.playback._matching import Mismatch
from replay_impl.playback._script import ScriptedCall
from replay_impl.playback._tolerance import Tolerance

VERSION = 1


class Pins:
    """A pinned request lacks its messages, which are matched anyway, and has its system prompt."""

    def __init__(self, file: Path, tolerance: Tolerance) -> None:
        self.file = file
        self.is_new = not file.exists()
        self._tolerance = tolerance
        if self.is_new and not file.parent.is_dir():
            raise SetupError(f"There is no folder {file.parent} to write {file.name} in.")
        self._requests = {} if self.is_new else _read(file)

    def hold(
        self, call: ScriptedCall, request: Mapping[str, Any], left_out: Collection[str], asked: Question
    ) -> Iterator[Mismatch]:
        pinned = {key: value for key, value in request.items() if key not in left_out}
        pinned["system"] = "".join(item.text for item in asked.items if item.kind == "system")
        pinned["media"] = [sha256(payload.encode(errors="replace")).hexdigest() for payload in asked.media]
        data = jsontext.dumps(pinned)
        actual: Json = jsontext.loads(self._tolerance.mask.json(data) if self._tolerance.mask else data)
        name = f"{call.recording.name} step {call.step}"
        if self.is_new:
            self._requests[name] = actual
        elif name not in self._requests:
            yield Mismatch("pinned steps", "", name)
        else:
            for key in {**self._requests[name], **actual}:
                old, new = (as_text(side.get(key)) for side in (self._requests[name], actual))
                before, after = self._tolerance.loose_text(old), self._tolerance.loose_text(new)
                if before != after:
                    yield Mismatch(key, before, after)

    def write(self) -> None:
        pins = {"replay_pins": VERSION, "requests": dict(sorted(self._requests.items()))}
        self.file.write_text(json.dumps(pins, indent=1) + "\n", encoding="utf-8")


def _read(file: Path) -> dict[str, Json]:
    try:
        pins = json.loads(file.read_bytes())
        if pins["replay_pins"] == VERSION and all(
            isinstance(each, dict) for each in pins["requests"].values()
        ):
            return dict(pins["requests"])
    except OSError as error:
        raise SetupError(f"{file}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise SetupError(
        f"{file} is not a file of pins. Name one that `--pin` wrote, or one that does not exist."
    )
