"""What can go wrong between a client and the daemon. A bad argument is a plain ValueError."""

from ._text import printable


class Error(Exception):
    """The base of this package's errors."""


class Unreachable(Error):
    """Nothing answered, or what answered is no lastseen daemon."""


class NoReplyYet(Unreachable):
    """The request was sent, and the time for its reply has run out. The daemon may still be at work on it."""


class ApiError(Error):
    """The daemon refused or failed. `detail` is its own account of why."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail)
        self.status = status
        self.detail = detail

    def __str__(self) -> str:
        return printable(self.detail)


class Invalid(ApiError):
    """400, 413 or 422: the request is wrong or too large, and will be so next time too."""


class Unauthorized(ApiError):
    """401 or 403."""


class NotFound(ApiError):
    """404."""


class Gone(ApiError):
    """410: it was erased or pruned."""


class Conflict(ApiError):
    """409: the id or name is in use, or a correction contradicts what is known."""


class Busy(ApiError):
    """429 or 503. Try again after `retry_after` seconds."""

    retry_after: float = 5.0
