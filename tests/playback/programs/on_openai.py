"""A loop of its own on the OpenAI SDK, with Chat Completions or with chained Responses."""

import json
import os

import shop
from shop import GPT, TOOLS, WAY

if shop.SENDER == "langfuse":
    from langfuse.openai import AsyncOpenAI
else:
    from openai import AsyncOpenAI

client = AsyncOpenAI(_strict_response_validation="REPLAY_PLAY_URL" in os.environ)
FUNCTIONS = [
    {"name": name, "description": tool.__doc__, "parameters": shop.schema_of(tool)}
    for name, tool in TOOLS.items()
]
VERDICT = {"name": "verdict", "schema": shop.Verdict.model_json_schema()}


def shown(arguments):
    """In their own bytes, unless the sender parses them before it records them."""
    return json.loads(arguments) if shop.SENDER.startswith(("otel", "openllmetry")) else arguments


def run(name, arguments):
    return json.dumps(TOOLS[name](**json.loads(arguments)))


async def chat(customer):
    messages = [
        {"role": "system", "content": shop.system()},
        {"role": "user", "content": shop.question(customer)},
    ]
    asked = {
        "model": GPT,
        "messages": messages,
        "tools": [{"type": "function", "function": f} for f in FUNCTIONS],
    }
    if "structured" in WAY:
        asked["response_format"] = {"type": "json_schema", "json_schema": VERDICT}
    said = []
    if "embed" in WAY:
        embedded = await AsyncOpenAI().embeddings.create(
            model="text-embedding-3-small", input=[customer, "refund"]
        )
        said += [each.embedding for each in embedded.data]
    while True:
        if "stream" in WAY:
            async with client.chat.completions.stream(
                **asked, stream_options={"include_usage": True}
            ) as stream:
                answer = await stream.get_final_completion()
        else:
            answer = await client.chat.completions.create(**asked)
        message = answer.choices[0].message
        said += [message.content, answer.usage.completion_tokens]
        if not message.tool_calls:
            return said
        functions = [
            (call.id, {"name": call.function.name, "arguments": call.function.arguments})
            for call in message.tool_calls
        ]
        calls = [{"id": call_id, "type": "function", "function": function} for call_id, function in functions]
        messages.append({"role": "assistant", "content": message.content, "tool_calls": calls})
        for call_id, function in functions:
            said.append(shown(function["arguments"]))
            messages.append({"role": "tool", "tool_call_id": call_id, "content": run(**function)})


async def respond(customer):
    asked = {
        "model": GPT,
        "input": shop.question(customer),
        "tools": [{"type": "function", **f} for f in FUNCTIONS],
    }
    if "think" in WAY:
        asked["reasoning"] = {"summary": "auto"}
    said = []
    while True:
        if "stream" in WAY:
            async with client.responses.stream(**asked, instructions=shop.system()) as stream:
                answer = await stream.get_final_response()
        else:
            answer = await client.responses.create(**asked, instructions=shop.system())
        said += [part.text for item in answer.output if item.type == "reasoning" for part in item.summary]
        said.append(answer.output_text)
        calls = [item for item in answer.output if item.type == "function_call"]
        if not calls:
            return said
        said += [shown(call.arguments) for call in calls]
        asked["previous_response_id"] = answer.id
        asked["input"] = [
            {
                "type": "function_call_output",
                "call_id": call.call_id,
                "output": run(call.name, call.arguments),
            }
            for call in calls
        ]


shop.serve_customers(respond if "responses" in WAY else chat)
