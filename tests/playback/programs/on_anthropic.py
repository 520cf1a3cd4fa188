"""A loop of its own on the Anthropic SDK."""

import json
import os

import shop
from anthropic import AsyncAnthropic
from shop import TOOLS, WAY

client = AsyncAnthropic(_strict_response_validation="REPLAY_PLAY_URL" in os.environ)


async def serve(customer):
    tools = [
        {"name": name, "description": tool.__doc__, "input_schema": shop.schema_of(tool)}
        for name, tool in TOOLS.items()
    ]
    messages = [{"role": "user", "content": shop.question(customer)}]
    asked = {"model": shop.CLAUDE, "max_tokens": 2000, "messages": messages, "tools": tools}
    if "think" in WAY:
        asked["thinking"] = shop.THINKING
    said = []
    while True:
        if "stream" in WAY:
            async with client.messages.stream(**asked, system=shop.system()) as stream:
                async for _ in stream:
                    pass
                answer = await stream.get_final_message()
        else:
            answer = await client.messages.create(**asked, system=shop.system())
        said += [block.thinking for block in answer.content if block.type == "thinking"]
        said += [block.text for block in answer.content if block.type == "text"]
        said += [answer.stop_reason, answer.usage.output_tokens]
        calls = [block for block in answer.content if block.type == "tool_use"]
        if not calls:
            return said
        said += [call.input for call in calls]
        results = [
            {
                "type": "tool_result",
                "tool_use_id": call.id,
                "content": json.dumps(TOOLS[call.name](**call.input)),
            }
            for call in calls
        ]
        blocks = [block.model_dump(exclude_none=True) for block in answer.content]
        messages += [{"role": "assistant", "content": blocks}, {"role": "user", "content": results}]


shop.serve_customers(serve)
