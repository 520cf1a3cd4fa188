"""Writes one method of the Python client, for sync code or for asyncio."""

import re
import textwrap
from keyword import iskeyword

from replay_impl.sdkgen._methods import IDEMPOTENCY_KEY, SSE, ClientMethod, Payload, words_of
from replay_impl.sdkgen._python_types import PythonTypes
from replay_impl.sdkgen._spelling import separator_of, takes_any_text
from replay_impl.sdkgen.sources import Json

FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"
# What the generated code itself uses.
RESERVED = re.compile(
    "self|body|wait|options|request|response|models|events|wire|paging|blocking|nonblocking|builtins"
    "|datetime|joined|request_to|new_key|json_text|form_of|parts_of|each_with|as_is"
    "|str|int|float|bool|bytes|dict|property|close|with_options"
)
RAISES = "Raises:\n    Refused: The server answered with an error.\n    Unreachable: It did not answer."
WAIT = "wait: The seconds to wait for a stream that has no event yet."


def identifier(words: list[str]) -> str:
    name = "_".join(words) or "value"
    if name[0].isdigit():
        return f"n{name}"
    return f"{name}_" if iskeyword(name) or RESERVED.fullmatch(name) else name


def docstring(paragraphs: list[str]) -> str:
    """No text of a contract can end it."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in "\n\n".join(paragraphs))
    text = text.strip().replace("\\", "\\\\").replace('"', '\\"')
    return f'"""{text}\n"""' if "\n" in text else f'"""{text}"""'


def _wrapped(text: str, indent: str = "", further: str = "") -> str:
    lines = text.strip().splitlines()
    return "\n".join(
        textwrap.fill(line, 100, initial_indent=indent, subsequent_indent=indent + further) for line in lines
    )


class MethodSource:
    def __init__(
        self, method: ClientMethod, contract: Json, types: PythonTypes, open_names: set[str], is_async: bool
    ) -> None:
        self._method = method
        self._contract = contract
        self._types = types
        self._open_names = open_names
        self._is_async = is_async
        self._io = "nonblocking" if is_async else "blocking"
        self._arguments: dict[str, Json] = {}
        for parameter in [*method.ids, *method.parameters]:
            name = identifier(words_of(parameter["name"]))
            while name in self._arguments:
                name += "_"
            self._arguments[name] = parameter
        self._ids = list(self._arguments)[: len(method.ids)]

    def __str__(self) -> str:
        write = {"call": self._call, "pages": self._pages, "stream": self._stream, "recorder": self._recorder}
        result, lines = write[self._method.kind]()
        if self._method.kind != "recorder":
            lines.insert(0, f"request = {self._request()}")
        if any(re.search(r"\bevents\.\w+[(,)]", line) for line in lines[1:]):
            lines.insert(0, "from .. import events")  # It loads the model of every event.
        keyword = "async def" if self._is_async and self._method.kind == "call" else "def"
        head = f"{keyword} {identifier(self._method.words)}({', '.join(self._signature())}) -> {result}:"
        return head + "\n" + textwrap.indent("\n".join([self._docstring(), *lines]), "    ")

    def _signature(self) -> list[str]:
        method = self._method
        positional, keywords = ["self"], []
        for name, parameter in self._arguments.items():
            any_text = takes_any_text(parameter, self._contract, self._open_names)
            annotation = self._types.parameter(parameter.get("schema", {}), any_text)
            if name in self._ids:
                positional.append(f"{name}: {annotation}")
            elif parameter.get("required") and parameter["name"] != IDEMPOTENCY_KEY:
                keywords.append(f"{name}: {annotation}")
            else:
                keywords.append(f"{name}: {annotation.removesuffix(' | None')} | None = None")
        if method.body:
            positional.append(
                f"body: {self._body(method.body)[0]}" + ("" if method.body.required else " | None = None")
            )
        if method.live:
            keywords.append("wait: float = 0")
        if keywords:
            keywords.insert(0, "*")
        if method.kind == "recorder":
            keywords.append("**options: Unpack[RecorderOptions]")
        return positional + keywords

    def _docstring(self) -> str:
        described = [
            f"{name}: {each['description']}"
            for name, each in self._arguments.items()
            if each.get("description")
        ]
        if self._method.live:
            described.append(WAIT)
        arguments = "\n".join(_wrapped(" ".join(each.split()), "    ", "    ") for each in described)
        paragraphs = [_wrapped(note) for note in self._method.notes]
        if arguments:
            paragraphs.append(f"Args:\n{arguments}")
        if self._method.kind != "recorder":
            paragraphs.append(RAISES)
        return docstring(paragraphs)

    def _request(self) -> str:
        method = self._method
        query = [f"{name!r}: {value!r}" for name, value in method.fixed.items()]
        headers = [f"'Accept': {method.answer.media_type!r}"] if method.answer else []
        for name, parameter in self._arguments.items():
            if name in self._ids:
                continue
            value = name
            if parameter["name"] == IDEMPOTENCY_KEY:
                value = f"new_key({name})"
            elif separator := separator_of(parameter, self._contract):
                value = f"joined({name}, {separator!r})"
            (query if parameter["in"] == "query" else headers).append(f"{parameter['name']!r}: {value}")
        body = []
        if method.body:
            body = [self._body(method.body)[1]]
            if method.body.media_type != MULTIPART and "*" not in method.body.media_type:
                headers.append(f"'Content-Type': None if body is None else {method.body.media_type!r}")
        parts = [repr(method.verb), repr(method.path), f"[{', '.join(self._ids)}]"]
        return f"request_to({', '.join([*parts, _braced(query), _braced(headers), *body])})"

    def _body(self, body: Payload) -> tuple[str, str]:
        """Its annotation, and how httpx takes it."""
        if body.is_json:
            return self._types.given(body.schema), "content=json_text(body)"
        if body.media_type not in (FORM, MULTIPART):
            return "bytes | str", "content=body"
        model = self._types.answer(body.schema)
        annotation = f"{model.annotation} | Mapping[str, Any]" if model.function else "Mapping[str, Any]"
        return annotation, "data=form_of(body)" if body.media_type == FORM else "files=parts_of(body)"

    def _call(self) -> tuple[str, list[str]]:
        send = "await self._send_async(request)" if self._is_async else "self._send(request)"
        answer = self._method.answer
        if answer is None:
            return "None", [send]
        lines = [f"response = {send}"]
        if answer.is_json:
            parsed = self._types.answer(answer.schema)
            result, value = parsed.annotation, parsed.of("_json(response)")
        elif answer.media_type.startswith("text/"):
            result, value = "str", "response.text"
        else:
            result, value = "bytes", "response.content"
        if not answer.required:
            result, value = f"{result} | None", f"{value} if response.content else None"
        if answer.is_json and not parsed.function:
            return result, [*lines, f"_value: {result} = {value}", "return _value"]
        return result, [*lines, f"return {value}"]

    def _pages(self) -> tuple[str, list[str]]:
        method, rule = self._method, self._method.paging
        assert rule and method.answer
        page, item = self._types.answer(method.answer.schema), self._types.answer(method.item)
        if rule.token:
            turn = f"lambda: paging.by_token({rule.items!r}, {rule.parameter!r}, {rule.token!r})"
        elif rule.by_hand:
            turn = f"paging._turn_of_{'_'.join(words_of(method.operation_id))}"
        else:
            turn = f"lambda: paging.by_count({rule.items!r}, 'total')"
        pages = "AsyncPages" if self._is_async else "Pages"
        parsers = f"{page.function or 'as_is'}, {item.function or 'as_is'}"
        result = f"{pages}[{page.annotation}, {item.annotation}]"
        return result, [f"return {pages}(self._connection, request, {turn}, {parsers})"]

    def _stream(self) -> tuple[str, list[str]]:
        """Where the contract does not say what a stream's events are, each is its text."""
        method = self._method
        assert method.answer
        item = self._types.answer(method.item)
        annotation = item.annotation
        options = f"media_type={method.answer.media_type!r}, live={method.live}"
        if method.live:
            options += ", wait=wait"
        if not method.item or method.verb != "get":
            options += ", resumable=False"
        if not method.item and method.answer.media_type == SSE:
            annotation, options = "str", f"{options}, decode=str"
        reader = f"StreamReader(request, {item.function or 'as_is'}, self._connection.patience, {options})"
        result = (
            f"AsyncGenerator[{annotation}, None]"
            if self._is_async
            else f"Generator[{annotation}, None, None]"
        )
        return result, [f"return {self._io}.streamed(self._connection, {reader})"]

    def _recorder(self) -> tuple[str, list[str]]:
        fields = [
            f"{each['name']!r}: {name}" for name, each in self._arguments.items() if name not in self._ids
        ]
        arguments = f"{self._io}.Recorder, {self._method.path!r}, [{', '.join(self._ids)}], {_braced(fields)}"
        result = f"{self._io}.Recorder[{self._types.given(self._method.item)}]"
        return result, [f"return self._recorder({arguments}, options)"]


def _braced(entries: list[str]) -> str:
    return "{" + ", ".join(entries) + "}"
