"""Python's side of core.c."""

import ctypes
from ctypes import POINTER, c_char, c_char_p, c_int, c_uint8, c_uint32, c_uint64, c_void_p
from enum import IntEnum
from functools import cache

CYCLES_PER_S = 16_000_000
RAM_START, RAM_END = 0x200, 0x2200
FLASH_BYTES = 2**18
HANG = -1


class Event(IntEnum):
    RESET = 0
    PIN = 1
    UART_BYTE = 2
    ADC_START = 3
    I2C_ADDRESS = 4
    I2C_WRITE = 5
    I2C_READ = 6
    I2C_STOP = 7
    I2C_CLOCK = 8
    I2C_LINES = 9


Handler = ctypes.CFUNCTYPE(c_int, c_int, c_int, c_int, c_uint64)
SIGNATURES = {
    "open": (c_void_p, c_char_p, Handler),
    "close": (None, c_void_p),
    "watch_pin": (None, c_void_p, c_char, c_int, c_int),
    "receive": (None, c_void_p, c_int, c_char_p, c_int, c_uint64),
    "run": (c_uint64, c_void_p, c_uint64),
    "bit_cycles": (c_int, c_void_p, c_int),
    "longest_masked": (c_uint64, c_void_p),
    "reset": (None, c_void_p, c_uint32),
    "hang": (None, c_void_p, c_uint32),
    "ram": (POINTER(c_uint8 * RAM_END), c_void_p),
    "flash": (POINTER(c_uint8 * FLASH_BYTES), c_void_p),
}


@cache
def _load(path):
    library = ctypes.CDLL(str(path))
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, f"mega_{name}")
        function.restype, function.argtypes = result, arguments
    return library


class Core:
    """The processor. `handlers` maps each Event to a function of (which, value)."""

    def __init__(self, library_path, elf_path, handlers):
        self.time_s = 0.0
        self._handlers = [handlers[event] for event in Event]
        self._failure = None
        self._library = _load(library_path)
        self._handler = Handler(self._dispatch)
        self._mega = self._library.mega_open(bytes(elf_path), self._handler)
        assert self._mega, f"simavr cannot load {elf_path}"
        self.ram = memoryview(self._library.mega_ram(self._mega).contents).cast("B")
        self.flash = memoryview(self._library.mega_flash(self._mega).contents).cast("B")

    def close(self):
        self._library.mega_close(self._mega)

    def run(self, duration_s):
        cycle = self._library.mega_run(self._mega, round((self.time_s + duration_s) * CYCLES_PER_S))
        if self._failure:
            raise self._failure
        assert cycle, "the simulated processor crashed"
        self.time_s = cycle / CYCLES_PER_S

    def watch_pin(self, name, number):
        """`name` is the chip's own, such as "H3"."""
        self._library.mega_watch_pin(self._mega, name[0].encode(), int(name[1]), number)

    def receive(self, uart, data, delay_s=0.0):
        self._library.mega_receive(self._mega, uart, data, len(data), round(delay_s * CYCLES_PER_S))

    def baud(self, uart):
        return CYCLES_PER_S / self._library.mega_bit_cycles(self._mega, uart)

    def longest_masked_s(self):
        """The longest stretch with interrupts off since the last call."""
        return self._library.mega_longest_masked(self._mega) / CYCLES_PER_S

    def reset(self, start_address=0):
        self._library.mega_reset(self._mega, start_address)

    def hang(self, endless_loop_address):
        self._library.mega_hang(self._mega, endless_loop_address)

    def _dispatch(self, event, which, value, cycle):
        self.time_s = cycle / CYCLES_PER_S
        try:
            return int(self._handlers[event](which, value) or 0)
        except Exception as error:  # it cannot pass through C
            self._failure = error
            return 0
