"""CDR, the wire form of ROS 2 messages: any of ours out, and long runs of flat ones in."""

import struct
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gait_monitor.recordings.bags.definitions import HEADER_TYPE, Field, fields_of

BIG_ENDIAN, LITTLE_ENDIAN = b"\0\0", b"\0\1"
BYTE_ORDERS = {BIG_ENDIAN: ">", LITTLE_ENDIAN: "<"}
PREFIX_BYTES = 4  # the byte order and two option bytes; alignment counts from after them
FRAME_LENGTH_AT = PREFIX_BYTES + 8
PRIMITIVES = {
    "bool": "?",
    "byte": "B",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}
PACKERS = {name: struct.Struct(f"<{code}") for name, code in PRIMITIVES.items()}


def encode(type_name: str, message: Mapping[str, Any]) -> bytes:
    """`message` holds a value for each field, and a mapping for each nested message."""
    body = bytearray()
    _append(body, type_name, message)
    return LITTLE_ENDIAN + b"\0\0" + body


def decode_flat(fields: tuple[Field, ...], payloads: Iterable[bytes]) -> Iterator[NDArray[Any]]:
    """Record arrays of messages that hold a header, then numbers. Damaged ones are left out.

    Raises ValueError for any other kind of message.
    """
    for (size_bytes, order, frame_length), alike in groupby(payloads, _shape):
        if order not in BYTE_ORDERS or size_bytes < FRAME_LENGTH_AT + 4:
            continue
        (frame_bytes,) = struct.unpack(f"{BYTE_ORDERS[order]}I", frame_length)
        dtype = _flat_dtype(fields, BYTE_ORDERS[order], frame_bytes, size_bytes)
        if dtype is not None:
            yield np.frombuffer(b"".join(alike), dtype)


def decode_stamp_s(payload: bytes) -> int:
    """The whole seconds of the header's stamp."""
    seconds = payload[PREFIX_BYTES : PREFIX_BYTES + 4]
    return int.from_bytes(seconds, "big" if payload.startswith(BIG_ENDIAN) else "little")


def decode_string(payload: bytes) -> str:
    """The text of a std_msgs/String."""
    return payload[PREFIX_BYTES + 4 :].partition(b"\0")[0].decode("utf-8", "replace")


def _append(body: bytearray, type_name: str, value: Any) -> None:
    if packer := PACKERS.get(type_name):
        body += bytes(-len(body) % packer.size) + packer.pack(value)
    elif type_name == "string":
        text = value.replace("\0", "").encode("utf-8", "replace") + b"\0"
        _append(body, "uint32", len(text))
        body += text
    else:
        for field in fields_of(type_name):
            if field.is_array:
                _append_array(body, field, value[field.name])
            else:
                _append(body, field.type_name, value[field.name])


def _append_array(body: bytearray, field: Field, values: Any) -> None:
    if field.length is None:
        _append(body, "uint32", len(values))
    elif len(values) != field.length:
        raise ValueError(f"{field.name} takes {field.length} values, not {len(values)}")
    if (packer := PACKERS.get(field.type_name)) and len(values):
        body += bytes(-len(body) % packer.size) + np.asarray(values, packer.format).tobytes()
    else:
        for value in values:
            _append(body, field.type_name, value)


def _shape(payload: bytes) -> tuple[int, bytes, bytes]:
    return len(payload), payload[:2], payload[FRAME_LENGTH_AT : FRAME_LENGTH_AT + 4]


@lru_cache(maxsize=64)
def _flat_dtype(
    fields: tuple[Field, ...], order: str, frame_bytes: int, size_bytes: int
) -> np.dtype[Any] | None:
    """None where the fields do not fill a message of this size."""
    if not fields or fields[0].type_name != HEADER_TYPE:
        raise ValueError("it does not start with a header")
    end = FRAME_LENGTH_AT + 4 + frame_bytes
    layout = {}
    for field in fields[1:]:
        if field.type_name not in PRIMITIVES or (field.is_array and not field.length):
            raise ValueError(f"its field {field.name} has no fixed size")
        item = np.dtype(order + PRIMITIVES[field.type_name])
        start = end + -(end - PREFIX_BYTES) % item.itemsize
        layout[field.name] = (np.dtype((item, (field.length,))) if field.length else item, start)
        end = start + item.itemsize * (field.length or 1)
    # DDS may pad a message to a multiple of four or eight bytes.
    if not 0 <= size_bytes - end < 8:
        return None
    formats, offsets = zip(*layout.values(), strict=True)
    return np.dtype(
        {"names": list(layout), "formats": formats, "offsets": offsets, "itemsize": size_bytes}
    )
