"""OpenAI Agents: a front desk hands off to the agent that has the tools."""

import shop
from agents import Agent, ModelSettings, Runner, function_tool, set_default_openai_api
from shop import WAY

if "chat" in WAY:
    set_default_openai_api("chat_completions")


async def serve(customer):
    settings = ModelSettings(reasoning={"summary": "auto"}) if "think" in WAY else ModelSettings()
    common = {"model": shop.GPT, "model_settings": settings, "instructions": shop.system()}
    tools = [function_tool(tool) for tool in shop.TOOLS.values()]
    refunds = Agent(
        name="refunds", tools=tools, output_type=shop.Verdict if "structured" in WAY else None, **common
    )
    desk = Agent(name="desk", handoffs=[refunds], **common)
    if "stream" not in WAY:
        return (await Runner.run(desk, shop.question(customer))).final_output
    result = Runner.run_streamed(desk, shop.question(customer))
    raw = [event.data async for event in result.stream_events() if event.type == "raw_response_event"]
    return "".join(
        event.delta for event in raw if event.type == "response.output_text.delta"
    ), result.final_output


shop.serve_customers(serve)
