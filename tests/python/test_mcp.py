import asyncio
import base64
import sys
from pathlib import Path

from harness import hour, listing
from mcp import Client, StdioServerParameters

QUESTIONS = {
    "where",
    "search",
    "contents",
    "history",
    "search_plan",
    "count",
    "nearest",
    "approach",
    "picture",
    "events",
}


def server_for(daemon, *flags):
    return StdioServerParameters(
        command=str(Path(sys.executable).parent / "lastseen-mcp"), args=["--url", daemon.url, *flags]
    )


def test_official_client_can_use_every_tool(daemon):
    kitchen = listing(0, "kitchen", (1, 1, 10), (3, 3, -10))
    for detection in kitchen["detections"]:
        detection["label"] = "mug"
    daemon.name("Red mug", daemon.put("k0", kitchen))
    daemon.put("k1", {**kitchen, "time": hour(1)})
    daemon.put("o2", listing(2, "office", (12, 1, 50)))

    async def converse():
        async with Client(server_for(daemon)) as client:

            async def ask(tool, **arguments):
                result = await client.call_tool(tool, arguments)
                return result.content[0].text if result.is_error else result.structured_content

            tools = (await client.list_tools()).tools
            assert {tool.name for tool in tools} == QUESTIONS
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
            assert (await ask("count", kind="mugs", at=hour(2)))["total"]["count"] == 2
            assert (await ask("nearest", kind="mug", start="office", at=hour(2)))["nearest"][0]["title"] == "mug 2"
            assert (await ask("approach", thing="Red mug", at=hour(2)))["stand"] is not None
            assert [e["type"] for e in (await ask("events", since=hour(0), thing="Red mug"))["events"]] == ["appeared"]
            assert "no camera" in await ask("picture", thing="Red mug")

            assert "obj_2 (mug 2)" in await ask("where", thing="mug")
            assert 'did you mean "kitchen"' in await ask("contents", location="kitchn")
            daemon.kill()
            assert daemon.url in await ask("where", thing="Red mug")

    asyncio.run(converse())


def test_corrections_are_offered_only_when_allowed_and_pictures_are_images(daemon):
    daemon.cli("simulate", "--rooms=1", "--rounds=2", "--width=320", "--seed=3")
    thing = daemon.get("/v1/objects")["items"][0]
    room = thing["last_seen"]["location"]

    async def converse():
        async with Client(server_for(daemon, "--allow-corrections")) as client:
            image = (await client.call_tool("picture", {"thing": thing["id"]})).content[0]
            assert base64.b64decode(image.data) == daemon.get(thing["picture"])
            calls = {
                "rename": {"name": "Prize"},
                "not_there": {"location": room},
                "here": {"location": room},
                "picked_up": {"by": "agent"},
                "set_attributes": {"attributes": {"owner": "Ann"}},
                "put_down": {"location": room},
            }
            tools = (await client.list_tools()).tools
            assert {tool.name for tool in tools if not tool.annotations.read_only_hint} == {*calls, "undo"}
            for tool, arguments in calls.items():
                result = await client.call_tool(tool, {"object": thing["id"], **arguments})
                assert not result.is_error, result.content
            await client.call_tool("undo", result.structured_content)

    asyncio.run(converse())
    answer = daemon.get("/v1/objects/Prize/where")
    assert (answer["carried"]["by"], answer["attributes"]) == ("agent", {"owner": "Ann"})
