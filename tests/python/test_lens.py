import json
from pathlib import Path

import numpy as np
import pytest
from lastseen import Camera
from lastseen._lens import _projected


@pytest.mark.parametrize("vector", json.loads((Path(__file__).parents[1] / "lens_vectors.json").read_text()))
def test_rays_are_bent_as_the_importers_bend_them(vector):
    camera = Camera(640, 480, 500, 500, 320, 240, distortion=tuple(vector["distortion"]), fisheye=vector["fisheye"])
    u, v, seen = _projected(camera, *np.float32(vector["ray"]).reshape(2, 1))
    assert seen[0] == (vector["bent"] is not None)
    if seen[0]:
        assert [(u[0] - 320) / 500, (v[0] - 240) / 500] == pytest.approx(vector["bent"], abs=1e-5)
