import gzip
import struct
import tracemalloc
import zlib
from array import array
from dataclasses import replace

import numpy as np
import pytest
from lastseen._ros.calibration import camera_of
from lastseen._ros.images import color_of, depth_of
from messages import as_ros1, compressed, encoded, image, info, rvl
from scene import BOX, CAMERA, RED, looking, render

DEPTH, COLOR = render(looking(), box=BOX)
DEPTH[:2], DEPTH[50:60, ::3], DEPTH[70, :4] = 0, 0, (65535, 1, 40000, 0)
PLAIN = bytes(12)


@pytest.mark.parametrize(
    "message",
    [
        image(DEPTH, "16UC1"),
        image(DEPTH, "mono16", padding=3),
        image(DEPTH.astype(">u2"), "16UC1"),
        replace(image(DEPTH, "16UC1"), data=array("B", DEPTH.tobytes())),  # As rclpy has it.
        compressed(PLAIN + encoded(DEPTH), "16UC1; compressedDepth"),
        compressed(PLAIN + encoded(DEPTH), "16UC1; compressedDepth png"),
        compressed(PLAIN + rvl(DEPTH), "16UC1; compressedDepth rvl"),
        compressed(encoded(DEPTH), "16UC1; png compressed "),
        compressed(struct.pack("<IIBII", 120, 160, 0, 320, 5) + b"16UC1" + gzip.compress(DEPTH.tobytes()), "zstd"),
    ],
)
def test_every_form_of_depth_decodes_to_the_same(message):
    assert np.array_equal(depth_of(message), DEPTH)


def test_rvl_matches_a_stream_worked_out_from_the_format():
    # One zero, three readings: +5 is 10, or a 1; -1 is 1; +0 is 0. Then two zeros and no readings.
    data = PLAIN + struct.pack("<3I", 3, 2, 0x13A11020)
    assert depth_of(compressed(data, "16UC1; compressedDepth rvl")).tolist() == [[0, 5, 4], [4, 0, 0]]


@pytest.mark.parametrize(("coding", "encode"), [("png", encoded), ("rvl", rvl)])
def test_compressed_floats_are_inverse_depth(coding, encode):
    a, b = 10100, -1009
    values = np.array([[a / 2 + b, a / 0.5 + b, 0]], np.uint16)
    message = compressed(struct.pack("<iff", 0, a, b) + encode(values), f"32FC1; compressedDepth {coding}")
    assert np.allclose(depth_of(message), [[2, 0.5, np.nan]], equal_nan=True)


def png_claiming(side):
    data = encoded(DEPTH)
    chunk = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    return data[:12] + chunk + struct.pack(">I", zlib.crc32(chunk)) + data[33:]


def as_rvl(data):
    return compressed(PLAIN + data, "16UC1; compressedDepth rvl")


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (as_rvl(struct.pack("<3I", 2**32 - 1, 2**32 - 1, 0)), "4294967295x4294967295"),
        (as_rvl(struct.pack("<3I", 7000, 7000, 0x13A11020)), "does not make the 7000x7000"),
        (as_rvl(struct.pack("<4I", 2, 2, 0xFFFFFFFF, 0x70000000)), "does not make the 2x2"),
        (as_rvl(struct.pack("<4I", 2, 2, 0xFFFFFFFF, 0xFFFFFFF0)), "over 32 bits"),
        (as_rvl(rvl(DEPTH)[:-40]), "does not make the 160x120"),
        (as_rvl(b"abc"), "cut short"),
        (compressed(PLAIN + png_claiming(60000), "16UC1; compressedDepth"), "60000x60000"),
        (compressed(PLAIN + png_claiming(7000), "16UC1; compressedDepth"), "cannot hold"),
        (compressed(PLAIN + encoded(DEPTH)[:200], "16UC1; compressedDepth"), "cannot be decoded"),
        (compressed(b"", "16UC1; compressedDepth"), "only 0 bytes"),
        (compressed(encoded(COLOR, "JPEG"), "16UC1; jpeg compressed mono8"), "8 bits"),
        (replace(image(DEPTH, "16UC1"), step=2**32 - 1), "steps of 4294967295"),
        (replace(image(DEPTH, "16UC1"), step=160), "steps of 160"),
        (replace(image(DEPTH, "16UC1"), height=100_000), "do not make 160x100000"),
        (image(COLOR, "rgb8"), '"rgb8"'),
    ],
)
def test_broken_depth_is_refused_before_room_is_made_for_it(message, cause):
    tracemalloc.start()
    with pytest.raises(ValueError, match=cause):
        depth_of(message)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000_000


FLAT = np.full((8, 8, 3), RED, np.uint8)


@pytest.mark.parametrize(
    "message",
    [
        image(FLAT, "rgb8", padding=1),
        image(FLAT[..., ::-1], "bgr8"),
        image(FLAT[..., [2, 1, 0, 0]], "bgra8"),
        image(np.tile(np.uint8([[30, 220], [30, 30]]), (4, 4)), "bayer_grbg8"),
        image(np.tile(np.uint8([[100, 91], [211, 91]]), (8, 4, 1)), "yuv422"),
        image(np.tile(np.uint8([[91, 100], [91, 211]]), (8, 4, 1)), "yuv422_yuy2"),
        compressed(encoded(FLAT, "JPEG"), "rgb8; jpeg compressed bgr8"),
        compressed(encoded(FLAT[..., ::-1]), "rgb8; png compressed rgb8"),
        compressed(encoded(FLAT, "JPEG"), "jpeg"),
    ],
)
def test_every_form_of_colour_decodes_to_rgb(message):
    assert abs(color_of(message).astype(int) - FLAT).max() <= 3


def test_jpeg_that_was_made_grey_is_not_taken_for_a_mosaic():
    stripes = np.tile(np.uint8([30, 220]), (8, 4))
    assert (
        np.ptp(color_of(compressed(encoded(stripes, "JPEG"), "bayer_rggb8; jpeg compressed mono8")), axis=2).max() == 0
    )


def test_raw_images_have_k_and_d_and_rectified_ones_p():
    bent = replace(CAMERA, distortion=(0.1, 0, 0, 0, 0))
    message = replace(info(bent), p=info(replace(CAMERA, fx=120)).p)
    assert camera_of(message, "/direct/image_raw") == camera_of(as_ros1(message), "/depth/image") == bent
    assert camera_of(message, "/depth/image_rect_raw") == replace(CAMERA, fx=120)
    assert camera_of(message, "/color/image_undistorted/zstd") == replace(CAMERA, fx=120)


def test_binning_and_a_region_of_interest_change_the_camera():
    message = info(CAMERA)
    message = replace(message, binning_x=2, binning_y=2, roi=replace(message.roi, x_offset=20, width=100, height=120))
    assert camera_of(message, "/depth") == type(CAMERA)(50, 60, 65, 65, 29.5, 29.5)


def test_unusable_calibration_is_refused():
    with pytest.raises(ValueError, match="never calibrated"):
        camera_of(replace(info(CAMERA), k=np.zeros(9)), "/depth")
    with pytest.raises(ValueError, match='"omni"'):
        camera_of(info(replace(CAMERA, distortion=(1,)), model="omni"), "/depth")
