"""The USB cable: the simulated Mega's first UART on a pseudo-terminal."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Event

from gait_monitor.simulation.terminal import PseudoTerminal

STEP_S = 0.005
OPENING_S = 0.3  # a host discards what arrives while it opens the port


@contextmanager
def plugged_in(wearable, link, rate=1.0):
    """Runs the wearable on a thread, from when a host first opens `link`, at most at `rate`."""
    unplugged = Event()
    with closing(PseudoTerminal(link)) as terminal, ThreadPoolExecutor(1) as thread:
        running = thread.submit(_run, wearable, terminal, rate, unplugged)
        try:
            yield
        finally:
            unplugged.set()
            running.result()


def _run(wearable, terminal, rate, unplugged):
    while not terminal.has_host and not unplugged.wait(STEP_S):
        pass
    unplugged.wait(OPENING_S)
    unsent = b""
    while not unplugged.is_set():
        due_s = time.monotonic() + STEP_S / rate
        if received := terminal.read():
            wearable.send(received)
        # Simulated time stands still for a host that a loaded computer holds up.
        unsent = unsent or wearable.run_for_bytes(STEP_S)
        unsent = unsent[terminal.write(unsent) :] if terminal.has_host else b""
        unplugged.wait(max(due_s - time.monotonic(), 0))
