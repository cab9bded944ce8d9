"""sensor_msgs Image and CompressedImage to arrays. A message is any object with the fields, from rclpy or rosbags."""

import io
import re
import struct
import zlib
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, JpegImagePlugin, PngImagePlugin

from .._camera import MAX_PIXELS
from .._lens import Pixels
from .._text import quoted
from .rvl import decode_rvl

DEPTH_ENCODINGS = {"16UC1": "u2", "mono16": "u2", "32FC1": "f4", "64FC1": "f8"}
# Bytes in a pixel, and which of them are red, green and blue.
_INTERLEAVED = {
    "rgb8": (3, [0, 1, 2]),
    "rgba8": (4, [0, 1, 2]),
    **dict.fromkeys(("bgr8", "8UC3"), (3, [2, 1, 0])),
    **dict.fromkeys(("bgra8", "8UC4"), (4, [2, 1, 0])),
    **dict.fromkeys(("mono8", "8UC1"), (1, [0, 0, 0])),
}
# Where the first Y, U and V are among the four bytes of two pixels.
_YUV = {**dict.fromkeys(("yuv422", "uyvy"), (1, 0, 2)), **dict.fromkeys(("yuv422_yuy2", "yuyv"), (0, 1, 3))}
_BAYER = {f"bayer_{pattern}8": pattern for pattern in ("rggb", "bggr", "gbrg", "grbg")}
_PNG = b"\x89PNG"
_DEPTH_HEADER = struct.Struct("<iff")
_ZSTD_HEADER = struct.Struct("<IIBII")
_BEST_DEFLATE_RATIO = 1032


def stamp_of(message: Any) -> int:
    """In nanoseconds."""
    return int(message.header.stamp.sec) * 10**9 + int(message.header.stamp.nanosec)


def _is_zstd(message: Any) -> bool:
    return not hasattr(message, "encoding") and message.format == "zstd"


def _zstd_fields(message: Any) -> SimpleNamespace:
    """zstd_image_transport sends the fields of an Image, and then its data, which in spite of the name are gzipped."""
    data = memoryview(message.data)
    height, width, is_bigendian, step, length = _ZSTD_HEADER.unpack(
        bytes(data[: _ZSTD_HEADER.size]).ljust(_ZSTD_HEADER.size, b"\0")
    )
    rest = data[_ZSTD_HEADER.size :]
    encoding = bytes(rest[: min(length, 64)]).decode(errors="replace")
    return SimpleNamespace(
        height=height, width=width, is_bigendian=is_bigendian, step=step, encoding=encoding, data=rest[length:]
    )


def _without_zstd(message: Any) -> Any:
    if not _is_zstd(message):
        return message
    image = _zstd_fields(message)
    _check_size(image.width, image.height)
    try:
        most = min(max(image.step, 1) * image.height, 16 * MAX_PIXELS)
        image.data = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(image.data, most)
    except zlib.error as error:
        raise ValueError(f"it cannot be decoded: {error}") from error
    return image


def encoding_of(message: Any) -> str:
    message = _zstd_fields(message) if _is_zstd(message) else message
    return str(message.encoding if hasattr(message, "encoding") else message.format.split(";")[0].strip())


def is_color(encoding: str) -> bool:
    return bool(re.match("rgb|bgr|8UC[34]|bayer|yu|uyvy|jpe?g|png", encoding))


def _check_size(width: int, height: int) -> None:
    if not 0 < width * height <= MAX_PIXELS:
        raise ValueError(f"its header says {width}x{height}, and an image has 1 to {MAX_PIXELS} pixels")


def _rows(message: Any, pixel_bytes: int) -> Pixels:
    width, height, step, data = message.width, message.height, message.step, memoryview(message.data)
    _check_size(width, height)
    if step < width * pixel_bytes or len(data) < step * height:
        raise ValueError(f"{len(data)} bytes in steps of {step} do not make {width}x{height} of {message.encoding}")
    rows = np.frombuffer(data, np.uint8, step * height).reshape(height, step)
    return np.ascontiguousarray(rows[:, : width * pixel_bytes])


def _decoded(data: memoryview) -> Image.Image:
    is_png = bytes(data[:4]) == _PNG
    if not is_png and bytes(data[:2]) != b"\xff\xd8":
        raise ValueError("it is neither PNG nor JPEG")
    try:
        image = (PngImagePlugin.PngImageFile if is_png else JpegImagePlugin.JpegImageFile)(io.BytesIO(data))
        _check_size(*image.size)
        if is_png and image.width * image.height > _BEST_DEFLATE_RATIO * len(data):
            raise ValueError(f"its header says {image.width}x{image.height}, which {len(data)} bytes cannot hold")
        image.load()
    except (OSError, SyntaxError, struct.error) as error:
        raise ValueError(f"it cannot be decoded: {error}") from error
    return image


def _sixteen_bits(data: memoryview) -> NDArray[np.uint16]:
    image = _decoded(data)
    if not image.mode.startswith("I"):
        raise ValueError("it was compressed to 8 bits, which loses the depth; use compressedDepth")
    return np.asarray(image).astype(np.uint16)


def depth_of(message: Any) -> NDArray[Any]:
    """As uint16 or floats, in the message's own units."""
    message = _without_zstd(message)
    encoding = encoding_of(message)
    if hasattr(message, "encoding"):
        if encoding not in DEPTH_ENCODINGS:
            raise ValueError(f"its encoding is {quoted(encoding)}, not one of {', '.join(DEPTH_ENCODINGS)}")
        kind = np.dtype((">" if message.is_bigendian else "<") + DEPTH_ENCODINGS[encoding])
        return _rows(message, kind.itemsize).view(kind)
    data = memoryview(message.data)
    if "compressedDepth" not in message.format and data[_DEPTH_HEADER.size :][:4] != _PNG:
        return _sixteen_bits(data)
    if len(data) <= _DEPTH_HEADER.size:
        raise ValueError(f"it has only {len(data)} bytes")
    values = (decode_rvl if "rvl" in message.format else _sixteen_bits)(data[_DEPTH_HEADER.size :])
    if encoding != "32FC1":
        return values
    _, a, b = _DEPTH_HEADER.unpack_from(data)  # The values are of inverse depth.
    with np.errstate(all="ignore"):
        return np.where(values > 0, a / (values.astype(np.float32) - b), np.float32("nan"))


def _from_bayer(mosaic: Pixels, pattern: str) -> Pixels:
    """Each square of four sensors gives its colour to all four."""
    height, width = mosaic.shape
    even = np.pad(mosaic, ((0, height % 2), (0, width % 2)), "reflect")
    planes = [even[place // 2 :: 2, place % 2 :: 2] for place in map(pattern.index, "rgb")]
    return np.stack(planes, axis=-1).repeat(2, axis=0).repeat(2, axis=1)[:height, :width]


def _from_yuv(rows: Pixels, y: int, u: int, v: int) -> Pixels:
    """By BT.601, with luma from 16 to 235."""
    if rows.shape[1] % 4:
        raise ValueError("its width is odd, which YUV 4:2:2 cannot be")
    luma = 1.164 * (rows[:, y::2] - np.float32(16))
    blue, red = ((rows[:, first::4] - np.float32(128)).repeat(2, axis=1) for first in (u, v))
    planes = [luma + 1.596 * red, luma - 0.392 * blue - 0.813 * red, luma + 2.017 * blue]
    return np.asarray(np.stack(planes, axis=-1).round().clip(0, 255), np.uint8)


def color_of(message: Any) -> Pixels:
    """As RGB."""
    message = _without_zstd(message)
    encoding = encoding_of(message)
    if not hasattr(message, "encoding"):
        image = _decoded(memoryview(message.data))
        # For JPEG, ROS 2 first makes a mosaic grey, and says so.
        if encoding in _BAYER and image.mode == "L" and "compressed mono" not in message.format:
            return _from_bayer(np.asarray(image), _BAYER[encoding])
        pixels = np.asarray(image.convert("RGB"))
        # OpenCV's encoder takes what it is given for BGR.
        return pixels[..., ::-1] if "compressed rgb" in message.format else pixels
    if encoding in _INTERLEAVED:
        size, channels = _INTERLEAVED[encoding]
        return _rows(message, size).reshape(message.height, message.width, size)[..., channels]
    if encoding in _BAYER:
        return _from_bayer(_rows(message, 1), _BAYER[encoding])
    if encoding in _YUV:
        return _from_yuv(_rows(message, 2), *_YUV[encoding])
    raise ValueError(f"its encoding is {quoted(encoding)}, not one of {', '.join([*_INTERLEAVED, *_BAYER, *_YUV])}")
