"""A model server with OpenAI's API. It asks for the tide table, and answers once it has the result."""

import json

from tests.support.mock_http import mock_http, reply

MODEL = "gpt-4o-mini-2024-07-18"
ANSWER = "High tide is at 14:05."
FUNCTION = {"name": "tide_table", "arguments": '{"port":"Port Ellen"}'}


def mock_model():
    return mock_http(_handle)


def _handle(request):
    asked = json.loads(request.body)
    has_result = b"14:05" in request.body
    tokens = (160, 0, 9) if has_result else (120, 64, 18)
    if request.path.endswith("/responses"):
        return reply(request, 200, json.dumps(_response(has_result, *tokens)).encode())
    completion = _completion(has_result, *tokens)
    if not asked.get("stream"):
        return reply(request, 200, json.dumps(completion).encode())
    lines = [*map(json.dumps, completion_chunks(completion)), "[DONE]"]
    return reply(request, 200, "".join(f"data: {line}\n\n" for line in lines).encode(), "text/event-stream")


def _completion(has_result, tokens_in, cached, tokens_out):
    call = {"index": 0, "id": "call_1", "type": "function", "function": FUNCTION}
    said = {"content": ANSWER} if has_result else {"content": None, "tool_calls": [call]}
    reason = "stop" if has_result else "tool_calls"
    return {
        "id": f"chatcmpl-{tokens_in}",
        "object": "chat.completion",
        "created": 1_777_888_800,
        "model": MODEL,
        "choices": [{"index": 0, "message": {"role": "assistant", **said}, "finish_reason": reason}],
        "usage": {
            "prompt_tokens": tokens_in,
            "completion_tokens": tokens_out,
            "total_tokens": tokens_in + tokens_out,
            "prompt_tokens_details": {"cached_tokens": cached},
        },
    }


def completion_chunks(completion):
    [choice] = completion["choices"]
    chunk = completion | {"object": "chat.completion.chunk", "usage": None}
    yield chunk | {"choices": [{"index": 0, "delta": choice["message"], "finish_reason": None}]}
    yield chunk | {"choices": [{"index": 0, "delta": {}, "finish_reason": choice["finish_reason"]}]}
    yield chunk | {"choices": [], "usage": completion["usage"]}


def _response(has_result, tokens_in, cached, tokens_out):
    text = {"type": "output_text", "text": ANSWER, "annotations": []}
    message = {"type": "message", "id": "msg_1", "role": "assistant", "content": [text]}
    call = {"type": "function_call", "id": "fc_1", "call_id": "call_1", **FUNCTION}
    return {
        "id": f"resp_{tokens_in}",
        "object": "response",
        "created_at": 1_777_888_800,
        "model": MODEL,
        "status": "completed",
        "output": [(message if has_result else call) | {"status": "completed"}],
        "parallel_tool_calls": True,
        "tool_choice": "auto",
        "tools": [],
        "usage": {
            "input_tokens": tokens_in,
            "output_tokens": tokens_out,
            "total_tokens": tokens_in + tokens_out,
            "input_tokens_details": {"cached_tokens": cached},
            "output_tokens_details": {"reasoning_tokens": 0},
        },
    }
