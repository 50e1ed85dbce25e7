"""A count of finished cases on standard error."""

import sys
import time
from datetime import timedelta

_SECONDS_APART = {True: 0.1, False: 5.0}


class Progress:
    """One line that rewrites itself on a terminal; elsewhere a line every few seconds."""

    def __init__(self, total: int, reused: int, shown: bool) -> None:
        self._total = total
        self._reused = reused
        self._shown = shown
        self._done = self._failed = 0
        self._start = self._last = time.monotonic()
        self._live = sys.stderr.isatty()
        self._show(final=reused == total)

    def count(self, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        if self._done == 1:
            # The first case also waits for its worker to start.
            self._start = time.monotonic()
        final = self._done + self._reused == self._total
        if final or time.monotonic() - self._last >= _SECONDS_APART[self._live]:
            self._show(final)

    def tell(self, message: str) -> None:
        if self._shown:
            print("\n" * self._live + message, file=sys.stderr, flush=True)

    def _show(self, final: bool) -> None:
        self._last = time.monotonic()
        finished = self._done + self._reused
        parts = [f"{finished} of {self._total} cases"]
        parts += [
            f"{count} {word}" for word, count in (("reused", self._reused), ("failed", self._failed)) if count
        ]
        if self._done > 2 and not final:
            left = (self._last - self._start) / (self._done - 1) * (self._total - finished)
            parts.append(f"about {timedelta(seconds=round(left))} left")
        if self._shown:
            line = f"\r{', '.join(parts):<70}" if self._live else ", ".join(parts)
            print(line, end="" if self._live and not final else "\n", file=sys.stderr, flush=True)
