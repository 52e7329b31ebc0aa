// The processor's I2C unit, a step at a time. With the Wire library a sample takes over half its
// period, and it waits for a stuck stop with interrupts off.
#pragma once

#include <stdint.h>

namespace twi {

enum class Result : uint8_t { Done, Refused, Stuck };

void begin();

// Frees the bus from a chip that is stuck within a byte, and begins afresh.
void clear();

bool isIdle();

// Writes some bytes, then reads some if `inSize` is not zero. Every wait is bounded.
Result transfer(uint8_t address, const uint8_t* out, uint8_t outSize, uint8_t* in, uint8_t inSize);

}  // namespace twi
