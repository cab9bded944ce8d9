"""Counts what could not be used, and why."""

from collections import Counter

from .._text import printable


class Unusable(Exception):
    """One message cannot be used. Those with the same `reason` are counted together."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(f"{reason}: {detail}")
        self.reason = reason
        self.detail = detail


class Skips:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    def add(self, fault: Unusable, count: int = 1) -> None:
        self.counts[fault.reason] += count
        self._examples.setdefault(fault.reason, fault.detail)

    def lines(self) -> list[str]:
        return [printable(f"{count} {reason} ({self._examples[reason]})") for reason, count in self.counts.items()]
