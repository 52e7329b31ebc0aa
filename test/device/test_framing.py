import random
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from gait_monitor.device.framing import FrameReader, encode_frame

payloads = st.binary(min_size=1, max_size=100)


def test_the_crc_is_ccitt_false_and_the_encoding_is_cobs():
    assert encode_frame(b"123456789") == b"\0\x0c123456789\x29\xb1\0"


@given(st.lists(payloads, max_size=8), st.lists(st.integers(0, 800), max_size=20))
def test_payloads_come_back_however_the_stream_is_cut(sent, cuts):
    stream, reader = b"".join(map(encode_frame, sent)), FrameReader()
    pieces = [stream[a:b] for a, b in pairwise([0, *sorted(cuts), None])]
    assert [payload for piece in pieces for payload in reader.feed(piece)] == sent
    assert reader.damaged == 0


@given(st.binary(max_size=600), payloads)
def test_a_frame_survives_whatever_came_before(noise, payload):
    assert FrameReader().feed(noise + encode_frame(payload))[-1] == payload


def test_any_flipped_bit_or_dropped_byte_costs_that_frame_alone():
    before, after = encode_frame(b"before"), encode_frame(b"after")
    frame = encode_frame(bytes(range(60)))
    for at in range(1, len(frame) - 1):
        changes = [bytes([frame[at] ^ 1 << bit]) for bit in range(8)]
        for change in [*changes, b""]:
            reader = FrameReader()
            stream = before + frame[:at] + change + frame[at + 1 :] + after
            assert reader.feed(stream) == [b"before", b"after"]
            assert reader.damaged > 0


def test_mangled_frames_pass_no_more_often_than_the_crc_allows():
    rng, reader, trials, passed = random.Random(0), FrameReader(), 100_000, 0
    for _ in range(trials):
        payload = rng.randbytes(60)
        frame = bytearray(encode_frame(payload))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(1, len(frame) - 1)
            frame[at : at + rng.randint(0, 2)] = rng.randbytes(rng.randint(0, 2))
        passed += sum(got != payload for got in reader.feed(bytes(frame)))
    assert reader.damaged > 0.8 * trials
    assert passed <= 4 * trials / 2**16


def test_a_stream_with_no_zero_is_one_damaged_frame():
    reader = FrameReader()
    for _ in range(1000):
        assert reader.feed(b"text from another sketch\r\n" * 100) == []
    assert reader.feed(encode_frame(b"sound")) == [b"sound"]
    assert reader.damaged == 1
