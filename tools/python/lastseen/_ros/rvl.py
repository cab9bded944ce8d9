"""RVL, the lossless depth coding of compressed_depth_image_transport (Wilson, 2017).

The stream is of numbers: a count of zeros, a count of readings, a zigzag difference for each reading, and so on. A
number is in nibbles of three bits each, low bits first, whose fourth bit says that more follow.
"""

import struct

import numpy as np
from numpy.typing import NDArray

from .._camera import MAX_PIXELS

_MAX_NIBBLES = 11  # Of a 32-bit number.


def _numbers(stream: memoryview) -> NDArray[np.int64]:
    # The nibbles of each little-endian word are used from the top.
    octets = np.frombuffer(stream, np.uint8, len(stream) // 4 * 4).reshape(-1, 4)[:, ::-1]
    nibbles = np.stack([octets >> 4, octets & 15], axis=-1).ravel()
    ends = np.flatnonzero(nibbles < 8)
    lengths = np.diff(ends, prepend=-1)
    longest = int(lengths.max(initial=0))
    if longest > _MAX_NIBBLES:
        raise ValueError("its RVL data holds a number of over 32 bits")
    numbers = nibbles[ends].astype(np.int64)
    for back in range(1, longest):
        longer = np.flatnonzero(lengths > back)
        numbers[longer] = numbers[longer] << 3 | nibbles[ends[longer] - back] & 7
    return numbers


def decode_rvl(data: memoryview) -> NDArray[np.uint16]:
    if len(data) < 8:
        raise ValueError("its RVL header is cut short")
    width, height = struct.unpack_from("<II", data)
    pixels = width * height
    if not 0 < pixels <= MAX_PIXELS:
        raise ValueError(f"its RVL header says {width}x{height}, and an image has 1 to {MAX_PIXELS} pixels")
    numbers = _numbers(data[8 : 12 + 4 * pixels])
    runs: list[int] = []
    differences = []
    filled = at = 0
    while filled < pixels and at + 2 <= len(numbers):
        zeros, readings = int(numbers[at]), int(numbers[at + 1])
        runs += (zeros, readings)
        differences.append(numbers[at + 2 : at + 2 + readings])
        filled += zeros + readings
        at += 2 + readings
    if filled != pixels or at > len(numbers):
        raise ValueError(f"its RVL data does not make the {width}x{height} pixels that its header says")
    zigzag = np.concatenate(differences)
    image = np.zeros(pixels, np.uint16)
    image[np.repeat(np.arange(len(runs)) % 2 == 1, runs)] = np.cumsum(zigzag >> 1 ^ -(zigzag & 1)) & 0xFFFF
    return image.reshape(height, width)
