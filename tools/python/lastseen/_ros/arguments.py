"""The flags that `lastseen-bag` and `lastseen-ros` share."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np

from .._client import Client
from .._geometry import AXES_FROM_OPTICAL, Matrix, turn
from .._text import checked_name, printable, quoted
from .rig import RigOptions
from .transforms import frame_name

SPAN = r"(\d{1,9}(?:\.\d+)?)([smhd])"
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_LEVELS = {"z": (0, 0), "-z": (0, 180), "y": (0, 90), "-y": (0, -90), "x": (1, -90), "-x": (1, 90)}


class Parser(argparse.ArgumentParser):
    def __init__(self, program: str, description: str) -> None:
        super().__init__(program, description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)}\nSee {self.prog} --help.\n")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """Unlike argparse, it takes the -2h of `--time -2h` for a value."""
        joined: list[str] = []
        for word in words:
            if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.fullmatch(r"-([\d.].*|[xyz])", word):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined) if "--" not in joined else self.parse_args(joined)


def name(text: str) -> str:
    try:
        return checked_name(text, "it")
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def span(text: str) -> float:
    if not (match := re.fullmatch(SPAN, text)):
        raise argparse.ArgumentTypeError(f"expected a span such as 90s, 15m, 3h or 2d, not {quoted(text)}")
    return float(match[1]) * _SECONDS[match[2]]


def _some_span(text: str) -> float:
    if not (seconds := span(text)):
        raise argparse.ArgumentTypeError("it must be more than 0s")
    return seconds


def _numbers(text: str, count: int, expected: str, is_sound: Callable[[list[float]], bool]) -> list[float]:
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)) or not is_sound(numbers):
        raise argparse.ArgumentTypeError(f"expected {expected}, not {quoted(text)}")
    return numbers


def _positive(text: str) -> float:
    return _numbers(text, 1, "a positive number", lambda numbers: numbers[0] > 0)[0]


def _distance(text: str) -> float:
    return _numbers(text, 1, "a number that is not negative", lambda numbers: numbers[0] >= 0)[0]


def _frame_count(text: str) -> int:
    return int(_numbers(text, 1, "a whole number from 1 to 5000", lambda n: n[0] in range(1, 5001))[0])


def _intrinsics(text: str) -> tuple[float, ...]:
    return tuple(_numbers(text, 4, "FX,FY,CX,CY with positive focal lengths", lambda numbers: min(numbers[:2]) > 0))


def _fixed_pose(text: str) -> Matrix:
    x, y, z, roll, pitch, yaw = _numbers(text, 6, "X,Y,Z,ROLL,PITCH,YAW", lambda _: True)
    pose = turn(2, yaw) @ turn(1, pitch) @ turn(0, roll) @ AXES_FROM_OPTICAL["body"]
    pose[:3, 3] = x, y, z
    return pose


def add_cutting_flags(add: Callable[..., object], every: str | None) -> None:
    add("--by-outline", action="store_true", help="a sweep for each stay inside a location's outline")
    add("--by-stop", action="store_true", help="a sweep for each place where the robot stands")
    add("--outlines", type=Path, metavar="FILE", help="as from `lastseen locations --json`, in place of the daemon's")
    add("--min-stay", type=span, default=5.0, metavar="SPAN", help="a shorter stay or stop is no sweep; by default 5s")
    usual = f"; by default {every}" if every else ""
    add(
        "--every",
        type=_some_span,
        default=every,
        metavar="SPAN",
        help=f"cut long visits into sweeps of this length{usual}",
    )


def add_shared_flags(parser: Parser) -> None:
    add = parser.add_argument_group("the daemon").add_argument
    add("--url", help="by default LASTSEEN_URL, or http://127.0.0.1:8470")
    add("--token-file", type=Path, metavar="FILE", help="holds the token; by default LASTSEEN_TOKEN is used")
    add("--map", type=name, default="map", metavar="NAME", help="the map that the locations are on")
    add("--robot", type=name, metavar="NAME", help="the robot that makes the sweeps")

    add = parser.add_argument_group("the camera").add_argument
    for flag, meaning in (
        ("--depth", "depth images; give it once for each camera"),
        ("--color", "colour images; once for each --depth"),
        ("--depth-info", "the CameraInfo of depth, if it is not beside the images; once for each --depth"),
        ("--color-info", "likewise for colour"),
    ):
        add(flag, action="append", default=[], metavar="TOPIC", help=meaning)
    add("--camera", type=_intrinsics, metavar="FX,FY,CX,CY", help="the depth camera, in place of its CameraInfo")
    add("--depth-units", type=_positive, metavar="N", help="in a metre; by default 1000, or 1 for floats")

    add = parser.add_argument_group("poses").add_argument
    add("--map-frame", type=frame_name, default="map", metavar="FRAME", help="the fixed frame of tf; by default map")
    add("--camera-axes", choices=list(AXES_FROM_OPTICAL), default="optical", help="those of the images' tf frames")
    add("--up", choices=list(_LEVELS), default="z", metavar="AXIS", help="which is up in the map frame, such as -y")
    add(
        "--fixed-camera",
        type=_fixed_pose,
        metavar="X,Y,Z,ROLL,PITCH,YAW",
        help="where the camera is, in place of tf; in metres and degrees, with a positive pitch looking down",
    )

    add = parser.add_argument_group("key frames").add_argument
    add("--spacing", type=_distance, default=0.2, metavar="M", help="between them, a degree being 2 cm; by default 0.2")
    add("--max-frames", type=_frame_count, default=160, metavar="N", help="in a sweep; by default 160")


def rig_options(parser: Parser, arguments: argparse.Namespace) -> RigOptions:
    cameras = max(len(arguments.depth), 1)
    for flag in ("color", "depth_info", "color_info"):
        if len(getattr(arguments, flag)) not in (0, cameras):
            parser.error(f"give --{flag.replace('_', '-')} once for each --depth, or not at all")
    if cameras > 1 and (arguments.camera or arguments.fixed_camera is not None):
        parser.error("--camera and --fixed-camera describe one camera, so they go with one --depth")
    level = turn(*_LEVELS[arguments.up]) if arguments.up != "z" else np.eye(4)
    return RigOptions(
        arguments.map_frame,
        arguments.camera,
        arguments.depth_units,
        arguments.camera_axes,
        level,
        arguments.fixed_camera,
    )


def client_of(parser: Parser, arguments: argparse.Namespace, timeout: float = 300, patience: float = 300) -> Client:
    try:
        token = arguments.token_file.read_text("utf-8-sig") if arguments.token_file else None
        return Client(arguments.url, token=token, timeout=timeout, patience=patience)
    except (OSError, UnicodeError) as error:
        parser.error(f"--token-file cannot be read: {error}")
    except ValueError as error:
        parser.error(str(error))
