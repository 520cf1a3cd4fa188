"""`recorded`: under `replay play`, a tool gives its recorded result instead of running."""

import builtins
import dataclasses
import enum
import functools
import inspect
import json
import os
from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast, get_type_hints, overload

__all__ = ["RecordedToolError", "recorded"]

ToolT = TypeVar("ToolT", bound=Callable[..., Any])

_TIMEOUT_SECONDS = 60
# What frameworks pass to a tool beside the model's arguments.
_CONTEXT_CLASSES = ("Context", "ContextWrapper", "Runtime")
_TEXT_CLASSES = ("UUID", "Decimal", "PosixPath", "WindowsPath")


class RecordedToolError(Exception):
    """The tool failed when it was recorded, or the play has no result for this call."""


@overload
def recorded(tool: ToolT, /, *, name: str | None = None, ignore: Collection[str] = ()) -> ToolT: ...
@overload
def recorded(*, name: str | None = None, ignore: Collection[str] = ()) -> Callable[[ToolT], ToolT]: ...
def recorded(tool: Any = None, /, *, name: str | None = None, ignore: Collection[str] = ()) -> Any:
    """Wrap a tool, below the framework's own decorator. Outside a play the tool runs as it is.

    `name` is what the model calls the tool, if that is not the function's name. `ignore` names the
    parameters that the model does not fill.
    """
    if tool is None:
        return functools.partial(recorded, name=name, ignore=ignore)
    if inspect.isgeneratorfunction(tool) or inspect.isasyncgenfunction(tool):
        raise TypeError("`recorded` wraps a function that returns its result, and not a generator")
    called = name or tool.__name__

    @functools.wraps(tool)
    def blocking(*arguments: Any, **keywords: Any) -> Any:
        url = os.environ.get("REPLAY_PLAY_URL")
        outcome = _ask(url, _question(tool, called, ignore, arguments, keywords)) if url else None
        return _given(tool, outcome) if outcome else tool(*arguments, **keywords)

    @functools.wraps(tool)
    async def nonblocking(*arguments: Any, **keywords: Any) -> Any:
        # The play answers at once from loopback. Waiting in place works on any event loop.
        url = os.environ.get("REPLAY_PLAY_URL")
        outcome = _ask(url, _question(tool, called, ignore, arguments, keywords)) if url else None
        return _given(tool, outcome) if outcome else await tool(*arguments, **keywords)

    return nonblocking if inspect.iscoroutinefunction(tool) else blocking


def _question(
    tool: Any, name: str, ignore: Collection[str], arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> bytes:
    signature = inspect.signature(tool)
    given: dict[str, Any] = {}
    for key, value in signature.bind(*arguments, **keywords).arguments.items():
        given |= value if signature.parameters[key].kind is inspect.Parameter.VAR_KEYWORD else {key: value}
    defaults = {
        key: each.default for key, each in signature.parameters.items() if each.default is not each.empty
    }
    left_out = {"self", "cls", *ignore}
    question = {
        "name": name,
        "arguments": _as_json(given, left_out),
        "defaults": _as_json(defaults, left_out),
    }
    return json.dumps(question).encode()


def _as_json(arguments: dict[str, Any], left_out: Collection[str]) -> dict[str, Any]:
    """What JSON cannot hold did not come from a model."""
    plain = {}
    for key, value in arguments.items():
        if key not in left_out and not type(value).__name__.endswith(_CONTEXT_CLASSES):
            try:
                plain[key] = json.loads(json.dumps(value, default=_plain, allow_nan=False))
            except (TypeError, ValueError, RecursionError):
                continue
    return plain


def _plain(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, enum.Enum):
        return value.value
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if type(value).__name__ in _TEXT_CLASSES:
        return str(value)
    raise TypeError


def _ask(url: str, question: bytes) -> dict[str, Any] | None:
    """None where a live play lets the tool run. In no other case does it run, whatever goes wrong."""
    from http.client import HTTPConnection, HTTPException
    from urllib.parse import urlsplit

    address = urlsplit(url)
    connection = HTTPConnection(address.netloc, timeout=_TIMEOUT_SECONDS)
    try:
        connection.request("POST", f"{address.path}/tools", question, {"Content-Type": "application/json"})
        answer: dict[str, Any] = json.load(connection.getresponse())
    except (OSError, HTTPException, ValueError) as error:
        raise RecordedToolError(f"The play at REPLAY_PLAY_URL does not answer: {error}") from None
    finally:
        connection.close()
    if "outcome" not in answer:
        raise RecordedToolError(answer.get("error", {}).get("message", "REPLAY_PLAY_URL is not a play."))
    return None if answer["outcome"] == "live" else answer


def _given(tool: Any, outcome: dict[str, Any]) -> Any:
    if outcome["outcome"] == "error":
        raise _error(tool, outcome.get("error_type", ""), outcome["message"])
    return _as_returned(tool, outcome["result"], outcome["text"])


def _error(tool: Any, error_type: str, message: str) -> Exception:
    """Of the recorded class, where that is built in or the tool's module has it."""
    name = error_type.rpartition(".")[2]
    kind = getattr(inspect.unwrap(tool), "__globals__", {}).get(name) or getattr(builtins, name, None)
    if kind is KeyError:  # Its message is the key in quotes.
        return KeyError(message[1:-1] if message[:1] in ("'", '"') else message)
    if isinstance(kind, type) and issubclass(kind, Exception):
        try:
            return kind(message)
        except (TypeError, ValueError):
            pass
    return RecordedToolError(message)


def _as_returned(tool: Any, result: Any, text: str) -> Any:
    """A recording holds JSON or text, and the tool's annotation says what that was."""
    try:
        kind = get_type_hints(tool).get("return")
    except (NameError, TypeError):
        return result
    if kind is str:
        return text
    if kind in (int, float, bool) and isinstance(result, str):
        try:
            return json.loads(result.lower())
        except ValueError:
            return result
    if hasattr(kind, "model_validate") and isinstance(result, dict):
        return cast("Any", kind).model_validate(result)
    return result
