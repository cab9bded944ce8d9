"""`lastseen-ros`."""

import sys
from collections.abc import Sequence

from .._errors import Error
from .._ros.arguments import Parser, add_cutting_flags, add_shared_flags, client_of, rig_options
from .._text import printable

_WHERE_TIMEOUT_S = 5  # No image is taken while a question is open.
_UPLOAD_TIMEOUT_S = 120


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words)
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    parser = Parser("lastseen-ros", "A ROS 2 node that records sweeps and says where things are. --ros-args go last.")
    parser.add_argument(
        "--spool", default="~/.local/state/lastseen/spool", metavar="FOLDER", help="where sweeps wait to be sent"
    )
    add_cutting_flags(
        parser.add_argument_group("making sweeps by itself, with one of the first two").add_argument, "15m"
    )
    add_shared_flags(parser)
    arguments = parser.parse(words[:split])
    if not arguments.depth:
        parser.error("give the topic of the depth images with --depth")
    if arguments.by_outline and arguments.by_stop:
        parser.error("give --by-outline or --by-stop, and not both")
    if arguments.outlines and not (arguments.by_outline or arguments.by_stop):
        parser.error("--outlines goes with --by-outline or --by-stop")
    options = rig_options(parser, arguments)
    clients = client_of(parser, arguments, _UPLOAD_TIMEOUT_S), client_of(parser, arguments, _WHERE_TIMEOUT_S, 0)
    try:
        from .node import run
    except ImportError as error:
        cure = "build and source it with colcon" if "lastseen_interfaces" in str(error) else "source ROS 2's setup.bash"
        print(f"lastseen-ros: {printable(error)}; {cure} first", file=sys.stderr)
        return 1
    try:
        run(arguments, words[split:], options, *clients)
    except (Error, OSError) as error:
        print(f"lastseen-ros: {printable(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
