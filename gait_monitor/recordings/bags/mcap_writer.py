"""An MCAP file that is whole after every write.

Library writers add the footer at the end, so a killed recorder leaves a file that most tools
refuse. Here each chunk is written together with a footer, which the next chunk overwrites.
"""

import os
import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import zstandard

from gait_monitor.recordings.bags.definitions import full_definition
from gait_monitor.recordings.bags.mcap_format import (
    CHUNK_HEAD,
    FOOTER,
    LIBRARY,
    MAGIC,
    MESSAGE_HEAD,
    RECORD_HEAD,
    Opcode,
)

COMPRESSION = "zstd"


def _record(opcode: Opcode, *parts: bytes) -> bytes:
    content = b"".join(parts)
    return RECORD_HEAD.pack(opcode, len(content)) + content


def _sized(content: bytes | str) -> bytes:
    data = content.encode() if isinstance(content, str) else content
    return struct.pack("<I", len(data)) + data


def _by_channel(values: Mapping[int, int]) -> bytes:
    return _sized(b"".join(struct.pack("<HQ", *item) for item in values.items()))


DATA_END = _record(Opcode.DATA_END, bytes(4))
ENDING_WITHOUT_SUMMARY = DATA_END + _record(Opcode.FOOTER, FOOTER.pack(0, 0, 0)) + MAGIC


class McapWriter:
    """Raises OSError. After one, the file holds the chunks before it, and writing can go on."""

    def __init__(self, path: Path, topics: Mapping[str, str], qos: str) -> None:
        self.counts: Counter[str] = Counter()  # these three cover what is in the file
        self.first_ns = 0
        self.last_ns = 0
        self._channel_ids = {topic: number for number, topic in enumerate(topics, 1)}
        schema_ids = {name: number for number, name in enumerate(sorted({*topics.values()}), 1)}
        self._schemas = [_schema(number, name) for name, number in schema_ids.items()]
        self._channels = [
            _channel(self._channel_ids[topic], schema_ids[type_name], topic, qos)
            for topic, type_name in topics.items()
        ]
        self._chunk = bytearray()
        self._entries: defaultdict[str, list[int]] = defaultdict(list)  # time, offset, time...
        self._chunk_indexes = bytearray()
        self._chunk_count = 0
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._end = 0  # of the data
        self._file = path.open("xb", buffering=0)
        header = _record(Opcode.HEADER, _sized("ros2"), _sized(LIBRARY))
        try:
            self._append(b"".join([MAGIC, header, *self._schemas, *self._channels]))
        except OSError:
            self._file.close()
            path.unlink()
            raise

    @property
    def pending_bytes(self) -> int:
        return len(self._chunk)

    def add(self, topic: str, payload: bytes, stamp_ns: int) -> None:
        head = MESSAGE_HEAD.pack(self._channel_ids[topic], 0, stamp_ns, stamp_ns)
        self._entries[topic] += stamp_ns, len(self._chunk)
        self._chunk += _record(Opcode.MESSAGE, head, payload)

    def write_chunk(self) -> None:
        """Write the messages added since the last call. On an error they are dropped."""
        records, self._chunk = self._chunk, bytearray()
        entries, self._entries = self._entries, defaultdict(list)
        if not records:
            return
        first_ns = min(min(pairs[::2]) for pairs in entries.values())
        last_ns = max(max(pairs[::2]) for pairs in entries.values())
        packed = self._compressor.compress(records)
        head = CHUNK_HEAD.pack(first_ns, last_ns, len(records), zlib.crc32(records))
        chunk = _record(
            Opcode.CHUNK, head, _sized(COMPRESSION), struct.pack("<Q", len(packed)), packed
        )
        start = self._end
        indexes, index_offsets = self._message_indexes(entries, start + len(chunk))
        self._append(chunk + indexes)
        self._chunk_indexes += _record(
            Opcode.CHUNK_INDEX,
            struct.pack("<4Q", first_ns, last_ns, start, len(chunk)),
            _by_channel(index_offsets),
            struct.pack("<Q", len(indexes)),
            _sized(COMPRESSION),
            struct.pack("<2Q", len(packed), len(records)),
        )
        self.first_ns = min(self.first_ns, first_ns) if self._chunk_count else first_ns
        self.last_ns = max(self.last_ns, last_ns)
        self.counts.update({topic: len(pairs) // 2 for topic, pairs in entries.items()})
        self._chunk_count += 1

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        """Add the summary, by which readers seek."""
        with self._file:
            self.write_chunk()
            self._append(b"", self._ending_with_summary())
            self.sync()

    def _message_indexes(
        self, entries: Mapping[str, list[int]], start: int
    ) -> tuple[bytes, dict[int, int]]:
        indexes, offsets = b"", {}
        for topic, pairs in entries.items():
            channel_id = self._channel_ids[topic]
            offsets[channel_id] = start + len(indexes)
            packed = struct.pack(f"<{len(pairs)}Q", *pairs)
            indexes += _record(Opcode.MESSAGE_INDEX, struct.pack("<H", channel_id), _sized(packed))
        return indexes, offsets

    def _ending_with_summary(self) -> bytes:
        groups = {
            Opcode.SCHEMA: b"".join(self._schemas),
            Opcode.CHANNEL: b"".join(self._channels),
            Opcode.STATISTICS: self._statistics(),
            Opcode.CHUNK_INDEX: bytes(self._chunk_indexes),
        }
        start = self._end + len(DATA_END)
        summary = offsets = b""
        for opcode, group in groups.items():
            place = struct.pack("<BQQ", opcode, start + len(summary), len(group))
            offsets += _record(Opcode.SUMMARY_OFFSET, place) if group else b""
            summary += group
        footer = _record(Opcode.FOOTER, FOOTER.pack(start, start + len(summary), 0))
        checked = summary + offsets + footer[:-4]
        return DATA_END + checked + struct.pack("<I", zlib.crc32(checked)) + MAGIC

    def _statistics(self) -> bytes:
        counts = {number: self.counts[topic] for topic, number in self._channel_ids.items()}
        return _record(
            Opcode.STATISTICS,
            struct.pack("<QHI", self.counts.total(), len(self._schemas), len(self._channels)),
            struct.pack("<3I", 0, 0, self._chunk_count),  # no attachments and no metadata
            struct.pack("<2Q", self.first_ns, self.last_ns),
            _by_channel(counts),
        )

    def _append(self, data: bytes, ending: bytes = ENDING_WITHOUT_SUMMARY) -> None:
        try:
            self._write_at_end(data + ending)
        except OSError:
            # The last ending's bytes are still ours, so this works on a full disk.
            with suppress(OSError):
                self._file.truncate(self._end + len(ENDING_WITHOUT_SUMMARY))
                self._write_at_end(ENDING_WITHOUT_SUMMARY)
            raise
        self._end += len(data)

    def _write_at_end(self, data: bytes) -> None:
        self._file.seek(self._end)
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]


def _schema(schema_id: int, type_name: str) -> bytes:
    texts = type_name, "ros2msg", full_definition(type_name)
    return _record(Opcode.SCHEMA, struct.pack("<H", schema_id), *map(_sized, texts))


def _channel(channel_id: int, schema_id: int, topic: str, qos: str) -> bytes:
    metadata = _sized(_sized("offered_qos_profiles") + _sized(qos))
    ids = struct.pack("<HH", channel_id, schema_id)
    return _record(Opcode.CHANNEL, ids, _sized(topic), _sized("cdr"), metadata)
