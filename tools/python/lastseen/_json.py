"""JSON that may hold NumPy values and times."""

import json
from datetime import datetime
from typing import Any

import numpy as np

from ._text import rfc3339


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, datetime):
        return rfc3339(value)
    raise ValueError(f"a {type(value).__name__} cannot be sent as JSON")


def to_json(value: object) -> bytes:
    return json.dumps(value, default=_plain, allow_nan=False).encode()


def given(**fields: object) -> dict[str, object]:
    """Those that are not None."""
    return {name: value for name, value in fields.items() if value is not None}
