"""What a row holds, in one shape whichever API or SDK wrote its messages."""

from typing import Any, cast

from replay_contracts import wire
from replay_impl.base.typed_json import maybe, text_or_none, without_none
from replay_impl.neutral import facts
from replay_impl.neutral.rows import Row
from replay_impl.neutral.texts import parsed_json

IMAGE_TYPES = ("image", "image_url", "input_image", "binary")
TEXT_TYPES = (None, "text", "input_text", "output_text")


def value_of(value: Any) -> wire.StepValue | None:
    if value is None:
        return None
    if isinstance(value, str):
        return {"format": "text" if parsed_json(value) is value else "json", "text": value}
    return {"format": "json", "text": facts.as_written(value)}


def _image_url(part: dict[str, Any]) -> str | None:
    """From the forms of OpenAI, Anthropic and AG-UI."""
    source = part.get("source") or part.get("image_url") or part
    if not isinstance(source, dict):
        return text_or_none(source)
    media_type = text_or_none(source.get("mimeType") or source.get("media_type"))
    if part.get("type") == "binary" and not (media_type or "").startswith("image/"):
        return None
    is_url = source.get("type") == "url"
    url = text_or_none(source.get("url") or (source.get("value") if is_url else None))
    data = text_or_none(source.get("data") or source.get("value"))
    if url or not data or not media_type:
        return url
    return f"data:{media_type};base64,{data}"


def _part(part: Any) -> wire.StepValue | None:
    if isinstance(part, dict):
        text = text_or_none(part.get("text", part.get("content")))
        if text is not None and part.get("type") in TEXT_TYPES:
            return value_of(text)
        url = _image_url(part) if part.get("type") in IMAGE_TYPES else None
        if url:
            return {"format": "image", "text": url}
    return value_of(part)


def _tool_call(call_id: Any, name: Any, arguments: Any) -> wire.StepToolCall:
    call: wire.StepToolCall = {
        "id": maybe(text_or_none(call_id)),
        "name": text_or_none(name) or "tool",
        "arguments": maybe(value_of(arguments)),
    }
    return without_none(call)


def _requested(requests: tuple[facts.ToolRequest, ...]) -> list[wire.StepToolCall] | None:
    return [_tool_call(*request) for request in requests] or None


def _message(message: dict[str, Any]) -> wire.StepMessage:
    content = message.get("content", message.get("parts"))
    parts = [_part(part) for part in (content if isinstance(content, list) else [content]) if part != ""]
    result: wire.StepMessage = {"role": message["role"], "parts": [part for part in parts if part]}
    calls = message.get("tool_calls") or message.get("toolCalls")
    if isinstance(calls, list):
        given = [(call.get("id"), call.get("function", call)) for call in calls if isinstance(call, dict)]
        result["tool_calls"] = [
            _tool_call(call_id, call.get("name"), call.get("arguments"))
            for call_id, call in given
            if isinstance(call, dict)
        ]
    call_id = text_or_none(message.get("tool_call_id") or message.get("toolCallId"))
    if call_id:
        result["tool_call_id"] = call_id
    return result


def _messages(value: Any) -> list[wire.StepMessage] | None:
    if not isinstance(value, list) or not value:
        return None
    if not all(isinstance(each, dict) and isinstance(each.get("role"), str) for each in value):
        return None
    return list(map(_message, value))


def _attachment(file: dict[str, Any]) -> wire.StepAttachment:
    path = text_or_none(file.get("path"))
    name = text_or_none(file.get("name") or file.get("filename")) or (path or "file").rpartition("/")[2]
    attachment: wire.StepAttachment = {
        "name": name,
        "object_id": maybe(text_or_none(file.get("object_id"))),
        "bucket": maybe(text_or_none(file.get("bucket"))),
        "path": maybe(path),
    }
    return without_none(attachment)


def _link(citation: dict[str, Any]) -> wire.StepLink:
    """Any note may hold a `citation`, so no field of one is taken to be there."""
    page, file = cast("wire.UrlCitation", citation), cast("wire.FileCitation", citation)
    url = text_or_none(page.get("url"))
    title = text_or_none(page.get("title") or file.get("filename") or file.get("file_id"))
    link: wire.StepLink = {"title": title or url or "source", "url": maybe(url)}
    return without_none(link)


def _note_content(row: Row, note: facts.Note) -> wire.StepContent:
    data = note.data if isinstance(note.data, dict) else {}
    content: wire.StepContent = {}
    if row.kind == "message":
        content["messages"] = [_message(data)]
    elif row.progress:
        content["reasoning"] = row.progress.text()
    elif note.name == "reasoning" and isinstance(data.get("text"), str):
        content["reasoning"] = data["text"]
    elif note.name == "image" and isinstance(data.get("url"), str):
        content["output"] = {"format": "image", "text": data["url"]}
    elif note.name != "attachments":
        content["output"] = maybe(value_of(note.data))
    if isinstance(data.get("attachments"), list):
        content["attachments"] = [_attachment(file) for file in data["attachments"] if isinstance(file, dict)]
    if isinstance(data.get("citation"), dict):
        content["links"] = [_link(data["citation"])]
    return without_none(content)


def content_of(row: Row) -> wire.StepContent:
    fact, opening, closing = row.began.fact, row.opening, row.closing
    if isinstance(fact, facts.Note):
        return _note_content(row, fact)
    given = opening.input if opening else None
    messages = None if row.kind == "tool" else _messages(given)
    said = row.progress.text() if row.progress else None
    traceback = closing.traceback if closing else None
    content: wire.StepContent = {
        "system_prompt": maybe(row.system_prompt),
        "messages": maybe(messages),
        "input": maybe(None if messages else value_of(given)),
        "output": maybe(value_of(closing.output if closing else said)),
        "error": maybe(row.error),
        "error_code": maybe(row.failure.code if row.failure else None),
        "traceback": maybe(traceback or (row.failure.traceback if row.failure else None)),
        "details": maybe(_details(opening) if opening else None),
        "documents": maybe(list(map(_document, closing.documents)) or None if closing else None),
    }
    if isinstance(opening, facts.CallBegan):
        content["parameters"] = maybe(value_of(opening.parameters))
        content["tools"] = maybe(list(map(_offered, opening.tools or ())) or None)
        content["output_schema"] = maybe(value_of(opening.output_schema))
    if isinstance(closing, facts.CallEnded):
        content["reasoning"] = maybe(closing.reasoning)
        content["tool_calls"] = maybe(_requested(closing.tool_requests))
        content["finish_reason"] = maybe(closing.finish_reason)
        content["error_status"] = maybe(closing.error_status)
        content["refusal"] = maybe(closing.refusal)
        content["choices"] = maybe(list(map(_choice, closing.choices)) or None)
        content["response_id"] = maybe(closing.response_id)
        if closing.raw_response:
            content["raw_response"] = {"format": "json", "text": closing.raw_response}
        elif closing.embeddings:
            content["output"] = maybe(value_of(closing.embeddings))
    return without_none(content)


def _details(opening: facts.StepBegan | facts.CallBegan) -> wire.StepValue | None:
    return value_of({**opening.details, **facts.present(attributes=opening.attributes)} or None)


def _document(document: facts.Document) -> wire.StepDocument:
    shown: wire.StepDocument = {
        "id": maybe(document.id),
        "text": maybe(document.text),
        "score": maybe(document.score),
        "metadata": maybe(value_of(document.metadata)),
    }
    return without_none(shown)


def _offered(tool: facts.OfferedTool) -> wire.StepOfferedTool:
    shown: wire.StepOfferedTool = {
        "name": tool.name,
        "description": maybe(tool.description),
        "parameters": maybe(value_of(tool.parameters)),
    }
    return without_none(shown)


def _choice(choice: facts.Choice) -> wire.StepChoice:
    shown: wire.StepChoice = {
        "output": maybe(value_of(choice.output)),
        "reasoning": maybe(choice.reasoning),
        "refusal": maybe(choice.refusal),
        "tool_calls": maybe(_requested(choice.tool_requests)),
        "finish_reason": maybe(choice.finish_reason),
    }
    return without_none(shown)
