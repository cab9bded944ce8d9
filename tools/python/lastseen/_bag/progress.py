"""Progress bars, on standard error when that is a terminal."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_T = TypeVar("_T")


def progress(items: Iterable[_T], title: str, total: int, unit: str) -> Iterable[_T]:
    return tqdm(items, desc=title, total=total, unit=f" {unit}", leave=False, disable=None)
