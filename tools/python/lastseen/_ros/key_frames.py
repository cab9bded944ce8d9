"""Picks, from a stream of frames, those that show something new."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .._geometry import Matrix

_T = TypeVar("_T")
_METRES_PER_DEGREE = 0.02


def apartness(poses: Matrix, pose: Matrix) -> Matrix:
    """Of each from one: the distance, or the turn at 2 cm a degree, whichever is more."""
    cosines = (np.einsum("nij,ij->n", poses[:, :3, :3], pose[:3, :3]) - 1) / 2
    turns = np.degrees(np.arccos(cosines.clip(-1, 1))) * _METRES_PER_DEGREE
    return np.asarray(np.maximum(np.linalg.norm(poses[:, :3, 3] - pose[:3, 3], axis=1), turns))


@dataclass(frozen=True)
class _Key(Generic[_T]):
    flaw: float
    frame: _T


class KeyFrames(Generic[_T]):
    """A frame is kept if it is `spacing` from all the others, or in place of the nearest if it has half its flaw.

    So a pan-tilt head gives the frames in which it rests. Past `limit` frames, the spacing widens.
    """

    def __init__(self, spacing: float, limit: int) -> None:
        self._spacing, self._limit = spacing, limit
        self._keys: list[_Key[_T]] = []
        self._poses = np.empty((0, 4, 4))

    def offer(self, pose: Matrix, flaw: float, make: Callable[[], _T]) -> None:
        """Calls `make` only for a frame that it keeps."""
        kept = list(range(len(self._keys) + 1))
        if self._keys and (gaps := apartness(self._poses, pose)).min() < self._spacing:
            nearest = kept.pop(int(gaps.argmin()))
            if flaw + 0.01 >= self._keys[nearest].flaw / 2:
                return
        self._keys.append(_Key(flaw, make()))
        self._poses = np.concatenate([self._poses, pose[None]])
        self._keep(kept)
        while len(self._keys) > self._limit:
            self._widen()

    def frames(self) -> list[_T]:
        return [key.frame for key in self._keys]

    def _widen(self) -> None:
        self._spacing = max(1.2 * self._spacing, 0.01)
        kept = [0]
        for index, pose in enumerate(self._poses[1:], 1):
            if apartness(self._poses[kept], pose).min() >= self._spacing:
                kept.append(index)
        self._keep(kept)

    def _keep(self, indices: list[int]) -> None:
        self._keys, self._poses = [self._keys[index] for index in indices], self._poses[indices]
