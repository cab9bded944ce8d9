"""The flags of `lastseen-bag`."""

import argparse
import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path

from .._ros.arguments import SPAN, Parser, add_cutting_flags, add_shared_flags, name, span
from .._text import now, quoted


@dataclass(frozen=True)
class Start:
    nanoseconds: int
    is_relative: bool


def _start(text: str) -> Start:
    is_relative = re.fullmatch(f"now|[+-]{SPAN}", text) is not None
    time = None
    try:
        if is_relative:
            time = now() + timedelta(seconds=0 if text == "now" else span(text[1:]) * int(text[0] + "1"))
        elif match := re.fullmatch(r"(.{19})(\.\d+)?(Z|[+-]\d\d:\d\d)", text.upper()):
            time = datetime.fromisoformat(match[1] + match[3].replace("Z", "+00:00"))
            time += timedelta(seconds=float(match[2] or 0))
    except (ValueError, OverflowError):
        pass
    if time is None or not 1970 <= time.year < 2200:
        raise argparse.ArgumentTypeError(
            f"expected a time such as 2024-01-01T08:00:00Z, or now, or a span such as -3h, not {quoted(text)}"
        )
    return Start((time - datetime(1970, 1, 1, tzinfo=timezone.utc)) // timedelta(microseconds=1) * 1000, is_relative)


def make_parser() -> Parser:
    parser = Parser("lastseen-bag", "Cuts ROS 1 and ROS 2 bags into sweeps, and sends those that were not sent before.")
    add = parser.add_argument
    add(
        "paths",
        nargs="+",
        type=Path,
        metavar="BAG",
        help="a .bag, .mcap, .db3 or .zstd file, a ROS 2 bag, or a folder of them",
    )
    add("--join", action="store_true", help="they are the parts of one recording")
    add("--time", type=_start, help="that of the first depth image, in place of the bag's own")
    add("--no-color", action="store_true", help="use depth alone")
    add("--list", action="store_true", help="show the sweeps that it would make, and send nothing")
    add("--output", type=Path, metavar="FOLDER", help="write archives there, and ask no daemon")
    add("--json", action="store_true", help="print one JSON array")
    add("--tf", metavar="TOPIC", help="the robot's tf, with TOPIC_static, if it is not in the camera's namespace")

    group = parser.add_argument_group("cutting it into sweeps; one of the first three is needed")
    group.add_argument("--location", type=name, metavar="NAME", help="all of it shows this location")
    add_cutting_flags(group.add_argument, None)
    add_shared_flags(parser)
    return parser


def check(parser: Parser, arguments: argparse.Namespace) -> None:
    if sum(map(bool, (arguments.location, arguments.by_outline, arguments.by_stop))) != 1:
        parser.error("say how to cut it into sweeps, with one of --location NAME, --by-outline and --by-stop")
    if arguments.by_outline and arguments.output and not arguments.outlines:
        parser.error("with --output no daemon is asked, so --by-outline needs --outlines FILE")
    if arguments.location and arguments.outlines:
        parser.error("--outlines goes with --by-outline or --by-stop")
    if arguments.color and arguments.no_color:
        parser.error("--color and --no-color contradict each other")
