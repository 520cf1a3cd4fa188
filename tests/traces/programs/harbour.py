"""What the programs share: one question that needs one tool, asked through each provider's own SDK."""

import json
import sys

SENDER, PROVIDER = sys.argv[1:]
MODEL = {"openai": "gpt-5-mini", "anthropic": "claude-haiku-4-5", "gemini": "gemini-2.5-flash"}[PROVIDER]
QUESTION = "When is high tide at Port Ellen?"
SCHEMA = {"type": "object", "properties": {"port": {"type": "string"}}}
TOOL = {"name": "tide_table", "description": "Look up today's tides for a port."}


def tide_table(port: str) -> dict:
    """Look up today's tides for a port."""
    return {"high": "14:05"}


def ask_openai(tool, create=None, model=MODEL):
    from openai import OpenAI

    create = create or OpenAI().chat.completions.create
    messages = [{"role": "user", "content": QUESTION}]
    tools = [{"type": "function", "function": TOOL | {"parameters": SCHEMA}}]
    while True:
        message = create(model=model, messages=messages, tools=tools, max_tokens=999).choices[0].message
        if not message.tool_calls:
            return message.content
        [call] = message.tool_calls
        result = json.dumps(tool(**json.loads(call.function.arguments)))
        asking = message.model_dump(exclude_none=True)
        messages = [*messages, asking, {"role": "tool", "tool_call_id": call.id, "content": result}]


def ask_anthropic(tool):
    from anthropic import Anthropic

    client = Anthropic()
    messages = [{"role": "user", "content": QUESTION}]
    tools = [TOOL | {"input_schema": SCHEMA}]
    while True:
        [block] = client.messages.create(model=MODEL, messages=messages, tools=tools, max_tokens=999).content
        if block.type == "text":
            return block.text
        result = {"type": "tool_result", "tool_use_id": block.id, "content": json.dumps(tool(**block.input))}
        asking = {"role": "assistant", "content": [block.model_dump(exclude_none=True)]}
        messages = [*messages, asking, {"role": "user", "content": [result]}]


def ask_gemini(tool):
    from google.genai import Client, types

    client = Client()
    contents = [types.Content(role="user", parts=[types.Part(text=QUESTION)])]
    declared = types.Tool(function_declarations=[TOOL | {"parameters": SCHEMA}])
    config = types.GenerateContentConfig(tools=[declared], max_output_tokens=999)
    while True:
        response = client.models.generate_content(model=MODEL, contents=contents, config=config)
        if not response.function_calls:
            return response.text
        [call] = response.function_calls
        result = types.Part.from_function_response(name=call.name, response=tool(**call.args))
        contents = [*contents, response.candidates[0].content, types.Content(role="user", parts=[result])]


def ask(tool=tide_table):
    return {"openai": ask_openai, "anthropic": ask_anthropic, "gemini": ask_gemini}[PROVIDER](tool)


def ask_langchain(**config):
    from langchain.agents import create_agent

    prefix = "google_genai" if PROVIDER == "gemini" else PROVIDER
    agent = create_agent(f"{prefix}:{MODEL}", tools=[tide_table], name="harbour_agent")
    return agent.invoke({"messages": [{"role": "user", "content": QUESTION}]}, config)["messages"][-1].text
