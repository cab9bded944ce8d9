"""Names and times as text."""

from datetime import datetime, timezone

MAX_NAME_BYTES = 200
_JOINERS = "\u200c\u200d"  # Part of ordinary Persian words, and of emoji.


def printable(text: object) -> str:
    """With control characters escaped, so that a name cannot steer a terminal or forge a line of a log."""
    return "".join(c if c.isprintable() or c in _JOINERS else c.encode("unicode_escape").decode() for c in str(text))


def quoted(text: object) -> str:
    return f'"{printable(text)}"'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def checked_name(name: str, what: str) -> str:
    try:
        if isinstance(name, str) and 1 <= len(name.encode()) <= MAX_NAME_BYTES:
            return name
    except UnicodeEncodeError:
        pass
    raise ValueError(f"{what} must be 1 to {MAX_NAME_BYTES} bytes of UTF-8, not {name!r}")


def now() -> datetime:
    return datetime.now(timezone.utc)


def rfc3339(time: datetime) -> str:
    if not isinstance(time, datetime) or time.utcoffset() is None:
        raise ValueError(f"a time must be a datetime with a zone, such as datetime.now(timezone.utc), not {time!r}")
    return time.astimezone(timezone.utc).isoformat().replace("+00:00", "Z")


def compact_time(time: datetime) -> str:
    return rfc3339(time).replace("-", "").replace(":", "")
