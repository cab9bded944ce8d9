"""`lastseen-bag`."""

import io
import sys
from collections.abc import Sequence

from .._errors import Error, NotFound, Unreachable
from .._ros.arguments import client_of, rig_options
from .._text import printable
from .arguments import check, make_parser


def _fail(message: object, code: int) -> int:
    print(f"lastseen-bag: {printable(message)}", file=sys.stderr)
    return code


def main(words: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a name's letters.
    parser = make_parser()
    arguments = parser.parse(sys.argv[1:] if words is None else words)
    check(parser, arguments)
    options, client = rig_options(parser, arguments), client_of(parser, arguments)
    try:
        from .importer import Importer
        from .reader import Refusal, recordings_in
    except ModuleNotFoundError as error:
        return _fail(f"{error}; install this package with its extra, as in pip install './tools/python[bags]'", 1)
    try:
        recordings = [recording for path in arguments.paths for recording in recordings_in(path)]
        if arguments.join:
            recordings = [[part for recording in recordings for part in recording]]
        if arguments.time and len(recordings) > 1:
            parser.error("--time dates one recording; import these one by one, or --join them")
        return 0 if Importer(arguments, options, client).run(recordings) else 1
    except Unreachable as error:
        return _fail(error, 4)
    except NotFound as error:
        return _fail(error, 3)
    except (Refusal, Error, OSError) as error:
        return _fail(error, 1)
    except KeyboardInterrupt:
        return _fail("interrupted; the same command goes on from here", 130)
