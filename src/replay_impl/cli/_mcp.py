"""`replay mcp`: the tools of _agent_tools.py on the official SDK, over standard input and output."""

from typing import Any

from mcp import types
from mcp.server import Server, ServerRequestContext
from mcp.server.stdio import stdio_server

from replay_impl import __version__
from replay_impl.base.problems import Problem, SetupError, brief
from replay_impl.cli._agent_tools import TOOLS, WARNING
from replay_impl.cli._source import Source
from replay_impl.ledger import LedgerError

INSTRUCTIONS = (
    "Replay holds what AI agents and workflows did. To find why something failed, call list_failures or "
    "search_recordings, then get_recording, then get_step or diff_recordings. To turn a recording into a "
    "test, `replay play API/ID -- COMMAND` runs COMMAND against its recorded model calls; "
    f"`replay docs playback` says how. {WARNING}"
)
READ_ONLY = types.ToolAnnotations(read_only_hint=True, destructive_hint=False, idempotent_hint=True)


async def serve_stdio(source: Source) -> None:
    async def list_tools(_: ServerRequestContext[Any], __: object) -> types.ListToolsResult:
        tools = [
            types.Tool(
                name=name,
                description=tool.description,
                input_schema=tool.input_schema(),
                annotations=READ_ONLY,
            )
            for name, tool in TOOLS.items()
        ]
        return types.ListToolsResult(tools=tools)

    async def call_tool(
        _: ServerRequestContext[Any], call: types.CallToolRequestParams
    ) -> types.CallToolResult:
        try:
            if call.name not in TOOLS:
                raise SetupError(f"There is no tool {brief(call.name)}; there are {', '.join(TOOLS)}.")
            text, failed = await TOOLS[call.name].answer(source, call.arguments or {}), False
        except (SetupError, Problem, LedgerError) as error:
            text, failed = str(error), True
        return types.CallToolResult(content=[types.TextContent(text=text)], is_error=failed)

    server = Server(
        "replay",
        version=__version__,
        instructions=INSTRUCTIONS,
        on_list_tools=list_tools,
        on_call_tool=call_tool,
    )
    async with stdio_server() as (reading, writing):
        await server.run(reading, writing, server.create_initialization_options())
