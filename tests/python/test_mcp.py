import asyncio
import sys
from pathlib import Path

from harness import hour, listing
from mcp import Client, StdioServerParameters


def test_official_client_can_use_every_tool(daemon):
    kitchen = listing(0, "kitchen", (1, 1, 10), (3, 3, -10))
    for detection in kitchen["detections"]:
        detection["label"] = "mug"
    daemon.name("Red mug", daemon.put("k0", kitchen))
    daemon.put("k1", {**kitchen, "time": hour(1)})
    daemon.put("o2", listing(2, "office", (12, 1, 50)))
    server = StdioServerParameters(
        command=str(Path(sys.executable).parent / "lastseen-mcp"), args=["--url", daemon.url]
    )

    async def converse():
        async with Client(server) as client:

            async def ask(tool, **arguments):
                result = await client.call_tool(tool, arguments)
                return result.content[0].text if result.is_error else result.structured_content

            tools = (await client.list_tools()).tools
            assert {tool.name for tool in tools} == {"where", "search", "contents", "history", "search_plan"}
            assert all(tool.annotations.read_only_hint for tool in tools)

            answer = await ask("where", thing="red cup", at=hour(2))
            assert (answer["title"], answer["places"][0]["location"]) == ("Red mug", "kitchen")
            assert (await ask("search", words="cup"))["count"] == 2
            assert await ask("contents") == {"locations": ["kitchen", "office"]}
            inside = await ask("contents", location="kitchen", at=hour(2))
            assert {thing["title"] for thing in inside["objects"]} == {"Red mug", "mug 2"}
            assert (await ask("history", thing="mug 2"))["places"][0]["last_seen"] == hour(1)
            plan = await ask("search_plan", thing="Red mug", start="office", at=hour(2))
            assert plan["stops"][0]["location"] == "kitchen"

            assert "obj_2 (mug 2)" in await ask("where", thing="mug")
            assert 'did you mean "kitchen"' in await ask("contents", location="kitchn")
            daemon.kill()
            assert daemon.url in await ask("where", thing="Red mug")

    asyncio.run(converse())
