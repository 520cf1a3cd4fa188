"""Writes the TypeScript client: a class for each API, and `Replay` over them."""

import json
import re
import textwrap
from pathlib import Path

from replay_impl.sdkgen._methods import IDEMPOTENCY_KEY, SSE, ClientMethod, methods_by_api, words_of
from replay_impl.sdkgen._spelling import component_of, open_values, separator_of, takes_any_text, write_readme
from replay_impl.sdkgen.sources import Json, is_replays, resolved

IMPORTS = """\
import { type Call, type Schemas, bytes, json, newKey, nothing, send, text } from "./calls.js";
import { Api, Configured } from "./connection.js";
import type * as events from "./events.js";
import * as paging from "./paging.js";
import { Recorder, type RecorderOptions } from "./recorder.js";
import { resumed } from "./resuming.js";
"""
SCALARS = {"string": "string", "integer": "number", "number": "number", "boolean": "boolean", "null": "null"}
# As items of pages and streams, these have types in which a tag narrows the rest.
NARROWING = {"AdeEvent": "events.ReplayedRunEvent<Own>", "ReplayStep": "events.SessionStep"}
OWN_TYPES = "<Own extends string = events.UnlistedTag>"
RESERVED_MEMBERS = ("constructor", "connection", "withOptions")
DEEPEST_LIST = 5  # A list may hold itself.
WAIT = {
    "name": "wait",
    "in": "form",
    "schema": {"type": "number"},
    "description": "The seconds to wait for a stream that has no event yet.",
}


def write(package: Path, contract: Json, name: str) -> None:
    brand = name.removesuffix("_client")
    classes, members, listed, repeated = [], [], {}, set()
    for api, methods in methods_by_api(contract).items():
        open_names = open_values(contract, methods)
        about, class_name = _comment([methods[0].about_api]), f"{_pascal(api)}Api"
        sources = [_method(method, contract, open_names) for method in methods]
        classes.append(f"{about}\nexport class {class_name} extends Api {_block(sources)}")
        getter = (
            f"get {_member([api])}(): {class_name} {_block([f'return new {class_name}(this.connection);'])}"
        )
        members.append(f"{about}\n{getter}")
        for method in methods:
            listed[f"{_member([api])}.{_member(method.words)}"] = method
            repeated |= {each["name"] for each in method.parameters if _is_repeated(each, contract)}
    variables = f"{brand.upper()}_SERVER_URL", f"{brand.upper()}_TOKEN"
    about = _comment(["A client. Its address is in {} and its token in {}, unless given.".format(*variables)])
    client = f"{about}\nexport class {_pascal(brand)} extends Configured {_block(members)}\n"
    (package / "src/apis.ts").write_text("\n\n".join([IMPORTS, *classes, client]), encoding="utf-8")
    (package / "src/contract.ts").write_text(
        f'export const URL_VARIABLE = "{variables[0]}";\nexport const TOKEN_VARIABLE = "{variables[1]}";\n'
        f"export const REPEATED_PARAMETERS: string[] = {json.dumps(sorted(repeated))};\n"
    )
    write_readme(package / "README.md", contract, listed, name)


def _pascal(name: str) -> str:
    joined = "".join(word.capitalize() for word in words_of(name))
    return joined if joined[:1].isalpha() else f"N{joined}"


def _member(words: list[str]) -> str:
    pascal = _pascal("_".join(words))
    name = pascal[0].lower() + pascal[1:]
    return f"{name}_" if name in RESERVED_MEMBERS else name


def _block(parts: list[str], gap: str = "\n\n") -> str:
    return "{\n" + textwrap.indent(gap.join(parts), "  ") + "\n}"


def _comment(paragraphs: list[str]) -> str:
    """No text of a contract can end it."""
    lines = "\n\n".join(paragraphs).replace("*/", "* /").strip().splitlines()
    if len(lines) == 1:
        return f"/** {lines[0]} */"
    return "\n".join(["/**", *(f" * {line}".rstrip() for line in lines), " */"])


def _is_repeated(parameter: Json, contract: Json) -> bool:
    is_list = "array" in resolved(parameter.get("schema", {}), contract).get("type", ())
    return is_list and not separator_of(parameter, contract)


def _type(schema: Json, contract: Json, any_text: bool | None = None, depth: int = 0) -> str:
    """`any_text` is None for a body or an answer, and says for a parameter whether its enum is open."""
    if (
        any_text is None
        and isinstance(schema, dict)
        and component_of(schema) in contract["components"]["schemas"]
    ):
        return f"Schemas[{json.dumps(component_of(schema))}]"
    schema = resolved(schema, contract)
    if depth > DEEPEST_LIST:
        return "unknown"
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return " | ".join(_type(each, contract, any_text, depth + 1) for each in branches)
    if schema.get("enum"):
        listed = " | ".join(map(json.dumps, schema["enum"]))
        return listed + " | (string & {})" if any_text else listed
    if any_text is not None and schema.get("format") == "date-time":
        return "Date | string"
    kinds = [schema["type"]] if isinstance(schema.get("type"), str) else schema.get("type", [])
    spelt = SCALARS | {"object": "Record<string, unknown>"}
    if "array" in kinds:
        item = _type(schema.get("items", {}), contract, any_text, depth + 1)
        spelt["array"] = f"Array<{item}>" if any_text is None else f"ReadonlyArray<{item}>"
    return " | ".join(spelt.get(kind, "unknown") for kind in kinds) or "unknown"


def _option_name(parameter: Json) -> str:
    """A query parameter keeps its name, as the fields of an answer do."""
    return _member(words_of(parameter["name"])) if parameter.get("in") == "header" else parameter["name"]


def _method(method: ClientMethod, contract: Json, open_names: set[str]) -> str:
    def type_of(parameter: Json) -> str:
        return _type(parameter.get("schema", {}), contract, takes_any_text(parameter, contract, open_names))

    ids = {_id_name(each["name"]): each for each in method.ids}
    arguments = [f"{name}: {type_of(each)}" for name, each in ids.items()]
    fields, is_needed = [], False
    for each in [*method.parameters, WAIT] if method.live else method.parameters:
        required = bool(each.get("required")) and each["name"] != IDEMPOTENCY_KEY
        is_needed |= required
        about = [_comment([each["description"]])] if each.get("description") else []
        or_null = " | null" if "in" in each else ""
        spelt = f": {type_of(each)}" if required else f"?: {type_of(each)}{or_null}"
        fields += [*about, f"{json.dumps(_option_name(each))}{spelt};"]
    if method.body:
        optional = "" if method.body.required else " | undefined" if is_needed else " | undefined = undefined"
        arguments.append(f"body: {_body(method, contract)[0]}{optional}")
    options = [_block(fields, "\n")] if fields else []
    if method.kind == "recorder":
        options.append("RecorderOptions")
    if options:
        arguments.append(f"options: {' & '.join(options)}" + ("" if is_needed else " = {}"))
    id_values = "{ " + ", ".join(f"{json.dumps(each['name'])}: {name}" for name, each in ids.items()) + " }"
    result, value = _result(method, contract, id_values)
    lines = [] if method.kind == "recorder" else _call(method, contract, id_values, bool(options))
    generic = OWN_TYPES if "<Own>" in result else ""
    head = f"{_member(method.words)}{generic}({', '.join(arguments)}): {result}"
    return f"{_comment(method.notes)}\n{head} " + _block([*lines, f"return {value};"], "\n")


def _id_name(name: str) -> str:
    """A name that ends in `id` or is `api` is no keyword, and none of the method's own."""
    member = _member(words_of(name))
    return member if re.search(r"^api$|^id$|Id$", member) else f"{member}_"


def _body(method: ClientMethod, contract: Json) -> tuple[str, str]:
    """Its type, and how it is sent."""
    assert method.body
    if method.body.is_json:
        return _type(method.body.schema, contract), "JSON.stringify(body)"
    forms = {"multipart/form-data": "FormData", "application/x-www-form-urlencoded": "URLSearchParams"}
    return forms.get(method.body.media_type, "BodyInit"), "body"


def _call(method: ClientMethod, contract: Json, ids: str, has_options: bool) -> list[str]:
    """An option that is not listed goes into the query, so that a newer server can take it."""
    headers = [f"Accept: {json.dumps(method.answer.media_type)}"] if method.answer else []
    query = ["...query"] if has_options else []
    taken = ["wait"] if method.live else []
    for number, each in enumerate(method.parameters):
        name, separator = json.dumps(each["name"]), separator_of(each, contract)
        if each["in"] == "header":
            taken.append(f"{json.dumps(_option_name(each))}: header{number}")
            fallback = " ?? newKey()" if each["name"] == IDEMPOTENCY_KEY else ""
            headers.append(f"{name}: header{number}{fallback}")
        elif separator:
            query.append(f"{name}: [query[{name}] ?? []].flat().join({json.dumps(separator)}) || null")
    query += [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in method.fixed.items()]
    parts = [f'verb: "{method.verb}"', f"path: {json.dumps(method.path)}", f"ids: {ids}"]
    if method.body:
        parts.append(f"body: {_body(method, contract)[1]}")
        if not re.search(r"\*|multipart", method.body.media_type):
            headers.append(
                f'"Content-Type": body === undefined ? null : {json.dumps(method.body.media_type)}'
            )
    parts += [f"query: {{ {', '.join(query)} }}", f"headers: {{ {', '.join(headers)} }}"]
    split = [f"const {{ {', '.join([*taken, '...query'])} }} = options;"] if has_options else []
    return [*split, "const call: Call = " + _block([f"{part}," for part in parts], "\n") + ";"]


def _result(method: ClientMethod, contract: Json, ids: str) -> tuple[str, str]:
    """The method's type, and what it returns."""
    item, answer = _type(method.item, contract), method.answer
    if method.kind == "recorder":
        settings = "{ timeout: this.connection.timeout, patience: this.connection.patience, ...options }"
        return (
            f"Recorder<{item}>",
            f"new Recorder(this.connection.client, {json.dumps(method.path)}, {ids}, {settings})",
        )
    if answer is None:
        return "Promise<void>", "send(this.connection, call, nothing)"
    if is_replays(contract):
        item = NARROWING.get(component_of(method.item) or "", item)
    if method.kind == "stream":
        form = f"type: {json.dumps(answer.media_type)}, live: {json.dumps(method.live)}"
        if method.live:
            form += ", wait"
        if not method.item or method.verb != "get":
            form += ", resumable: false"
        if not method.item and answer.media_type == SSE:
            item, form = "string", f"{form}, decode: String"
        return f"AsyncGenerator<{item}>", f"resumed(this.connection, call, {{ {form} }})"
    if answer.is_json:
        whole = _type(answer.schema, contract) + ("" if answer.required else " | undefined")
        if method.paging:
            return (
                f"paging.Pages<{whole}, {item}>",
                f"new paging.Pages(this.connection, call, {_turn(method, whole)})",
            )
        return f"Promise<{whole}>", f"send(this.connection, call, json<{whole}>)"
    if answer.media_type.startswith("text/"):
        return "Promise<string>", "send(this.connection, call, text)"
    return "Promise<Uint8Array>", "send(this.connection, call, bytes)"


def _turn(method: ClientMethod, page: str) -> str:
    rule = method.paging
    assert rule
    if rule.by_hand:
        return f"paging.{method.operation_id}"
    if rule.token:
        return f"() => paging.byToken<{page}>({json.dumps([rule.items, rule.parameter, rule.token])[1:-1]})"
    return f'() => paging.byCount<{page}>({json.dumps(rule.items)}, "total")'
