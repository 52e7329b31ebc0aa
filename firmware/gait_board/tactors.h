// The three motors. Whatever the host asks for, a pulse is capped and a rest follows it.
#pragma once

#include <stdint.h>

namespace tactors {

constexpr uint8_t TICKS_PER_MS = 2;

void begin();

// False, with nothing changed, for a bad request or while that motor runs or rests.
bool start(uint8_t site, uint8_t strength, uint16_t durationMs);

// Call TICKS_PER_MS times a millisecond, from the same interrupt as start.
void tick();

}  // namespace tactors
