"""`lastseen-mcp`."""

import argparse
import sys
from collections.abc import Sequence

from .._client import Client


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="lastseen-mcp",
        description="Lets an agent ask a lastseen daemon where things are. It speaks MCP on standard input and output.",
        epilog="A token is taken from LASTSEEN_TOKEN.",
    )
    parser.add_argument("--url", help="the daemon; by default LASTSEEN_URL, or http://127.0.0.1:8470")
    parser.add_argument("--allow-corrections", action="store_true", help="let the agent also state where things are")
    arguments = parser.parse_args(words)
    try:
        client = Client(arguments.url, timeout=60, patience=10)
    except ValueError as error:
        parser.error(str(error))
    try:
        from .server import make_server
    except ModuleNotFoundError as error:
        print(f"lastseen-mcp: {error}; install its extra, as in pip install './tools/python[mcp]'", file=sys.stderr)
        return 1
    make_server(client, allow_corrections=arguments.allow_corrections).run()
    return 0
