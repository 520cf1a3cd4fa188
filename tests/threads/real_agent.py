"""A pydantic-ai agent with its offline model and one tool, behind its AG-UI adapter."""

from pydantic_ai import Agent
from pydantic_ai.ui.ag_ui import AGUIAdapter
from starlette.applications import Starlette
from starlette.routing import Route

agent = Agent("test")


@agent.tool_plain
def high_water(port: str) -> str:
    return "14:20"


async def run(request):
    return await AGUIAdapter.dispatch_request(request, agent=agent)


app = Starlette(routes=[Route("/", run, methods=["POST"])])
