"""LangChain's agent, which is a graph of LangGraph."""

import shop
from langchain.agents import create_agent
from langchain.chat_models import init_chat_model
from shop import WAY

if "anthropic" in WAY:
    options = {"thinking": shop.THINKING, "max_tokens": 2000} if "think" in WAY else {}
    model = init_chat_model(f"anthropic:{shop.CLAUDE}", streaming="stream" in WAY, **options)
else:
    model = init_chat_model(
        f"openai:{shop.GPT}", streaming="stream" in WAY, use_responses_api="responses" in WAY
    )


async def serve(customer):
    verdict = shop.Verdict if "structured" in WAY else None
    agent = create_agent(
        model, tools=list(shop.TOOLS.values()), system_prompt=shop.system(), response_format=verdict
    )
    state = await agent.ainvoke({"messages": [{"role": "user", "content": shop.question(customer)}]})
    return [str(message.text) for message in state["messages"]], state.get("structured_response")


shop.serve_customers(serve)
