"""pydantic-ai, with its own instrumentation."""

import shop
from pydantic_ai import Agent, NativeOutput
from shop import WAY

Agent.instrument_all()
if "anthropic" in WAY:
    model, thinking = f"anthropic:{shop.CLAUDE}", {"anthropic_thinking": shop.THINKING}
else:
    model = f"{'openai-responses' if 'responses' in WAY else 'openai-chat'}:{shop.GPT}"
    thinking = {"openai_reasoning_summary": "auto"}
output = NativeOutput(shop.Verdict) if "native" in WAY else shop.Verdict if "structured" in WAY else str


async def serve(customer):
    settings = thinking if "think" in WAY else None
    tools = list(shop.TOOLS.values())
    agent = Agent(model, instructions=shop.system(), tools=tools, output_type=output, model_settings=settings)

    async def watch(context, events):
        async for _ in events:
            pass

    result = await agent.run(shop.question(customer), event_stream_handler=watch if "stream" in WAY else None)
    parts = [part for message in result.all_messages() for part in message.parts]
    return [part.content for part in parts if part.part_kind in ("text", "thinking")], result.output


shop.serve_customers(serve)
