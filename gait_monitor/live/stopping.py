"""Turns SIGINT and SIGTERM into a request, so that no signal interrupts the clean-up."""

from __future__ import annotations

import signal

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StopRequest:
    """Listens inside a `with` block, on the main thread."""

    requested = False

    def __enter__(self) -> StopRequest:
        # Under nohup, a hang-up stays ignored.
        ignored = {signal.SIGHUP} if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else set()
        self._before = {n: signal.signal(n, self._request) for n in SIGNALS if n not in ignored}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            # The process is on its way out, and a second Ctrl-C would only print a traceback.
            signal.signal(number, signal.SIG_IGN if self.requested else handler)

    def _request(self, *_: object) -> None:
        self.requested = True
