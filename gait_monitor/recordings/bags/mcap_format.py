"""What the MCAP reader and writer share. The format is specified at https://mcap.dev/spec."""

import struct
from enum import IntEnum

from gait_monitor import __version__

MAGIC = b"\x89MCAP0\r\n"
LIBRARY_NAME = "gait_monitor"
LIBRARY = f"{LIBRARY_NAME} {__version__}"

RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
CHUNK_HEAD = struct.Struct("<QQQI")  # first and last log time, unpacked size, CRC
FOOTER = struct.Struct("<QQI")  # where the summary and its offsets start, CRC


class Opcode(IntEnum):
    HEADER = 1
    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    MESSAGE_INDEX = 7
    CHUNK_INDEX = 8
    STATISTICS = 11
    SUMMARY_OFFSET = 14
    DATA_END = 15
