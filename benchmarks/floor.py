"""The floor: bare Starlette over the rows of a SQLite ledger, with no token, check, thread or log."""

import sqlite3
import sys

import uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

PAGE = """
    SELECT data FROM events WHERE stream = (SELECT uid FROM streams WHERE id = ?) AND sequence > ?
    ORDER BY sequence LIMIT 500
"""
database = sqlite3.connect(sys.argv[1])


async def page(request):
    after = int(request.query_params.get("cursor", 0))
    items = [row[0] for row in database.execute(PAGE, (request.path_params["run"], after))]
    cursor = b'"%d"' % (after + 500) if len(items) == 500 else b"null"
    return Response(
        b'{"next_cursor":%b,"items":[%b]}' % (cursor, b",".join(items)), media_type="application/json"
    )


uvicorn.run(Starlette(routes=[Route("/{run}", page)]), port=int(sys.argv[2]), log_level="error")
