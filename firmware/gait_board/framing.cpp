#include "framing.h"

#include <util/crc16.h>

namespace {

uint16_t crc16(const uint8_t* bytes, uint8_t size) {
  uint16_t crc = 0xFFFF;
  while (size--) crc = _crc_xmodem_update(crc, *bytes++);
  return crc;
}

}  // namespace

void sendFrame(const void* payload, uint8_t size) {
  static_assert(sizeof(Announcement) <= sizeof(Sample), "the buffer must fit every payload");
  uint8_t frame[2 + sizeof(Sample) + CRC_BYTES + 1];
  uint8_t* const body = frame + 2;
  memcpy(body, payload, size);
  const uint16_t crc = crc16(body, size);
  body[size] = highByte(crc);
  body[size + 1] = lowByte(crc);

  // COBS in place: each zero, and one more in front, becomes the distance to the next.
  const uint8_t end = 2 + size + CRC_BYTES;
  frame[0] = frame[1] = frame[end] = 0;
  uint8_t next = end;
  for (uint8_t at = end - 1; at > 0; --at) {
    if (frame[at] == 0) {
      frame[at] = next - at;
      next = at;
    }
  }
  Serial.write(frame, end + 1);
}

CommandReader::Result CommandReader::take(uint8_t byte, PulseCommand& command) {
  if (byte != 0) {
    if (size_ < sizeof encoded_) encoded_[size_] = byte;
    if (size_ <= sizeof encoded_) ++size_;
    return Result::Incomplete;
  }
  const uint8_t size = size_;
  size_ = 0;
  if (size == 0) return Result::Incomplete;
  // A payload followed by its own CRC has a CRC of zero.
  if (size != sizeof encoded_ || !decode() || crc16(encoded_ + 1, size - 1) != 0) {
    return Result::Damaged;
  }
  memcpy(&command, encoded_ + 1, sizeof command);
  return Result::Sound;
}

bool CommandReader::decode() {
  uint16_t at = 0;
  while (at < sizeof encoded_) {
    const uint8_t distance = encoded_[at];  // never zero, since a zero ends the frame
    encoded_[at] = 0;
    at += distance;
  }
  return at == sizeof encoded_;
}
