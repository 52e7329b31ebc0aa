#include "i2c.h"

#include <Wire.h>

#include "config.h"

namespace i2c {
namespace {

constexpr bool HAS_MUX = IMU_TYPE == IMU_MPU;
constexpr uint32_t TIMEOUT_US = 400000000 / I2C_HZ;  // 400 bits; the longest transfer has 155
constexpr uint8_t HALF_CLOCK_US = 5;

void startWire() {
  Wire.begin();
  Wire.setClock(I2C_HZ);
  Wire.setWireTimeout(TIMEOUT_US, true);  // also clears the timeout's flag
}

bool isIdle() { return digitalRead(SDA) == HIGH && digitalRead(SCL) == HIGH; }

// Never drives a line high, since a chip may be holding it low.
void pulseLow(uint8_t pin) {
  pinMode(pin, OUTPUT);
  delayMicroseconds(HALF_CLOCK_US);
  pinMode(pin, INPUT);
  delayMicroseconds(HALF_CLOCK_US);
}

void resetMux() {
  digitalWrite(MUX_RESET_PIN, LOW);
  delayMicroseconds(1);
  digitalWrite(MUX_RESET_PIN, HIGH);
}

// Nine clocks free a chip that is stuck within a byte. Resetting the mux cuts off one that is not.
void recover() {
  Wire.end();
  for (uint8_t clocks = 0; clocks < 9 && digitalRead(SDA) == LOW; ++clocks) pulseLow(SCL);
  pulseLow(SDA);  // a start and a stop
  if (HAS_MUX) resetMux();
  startWire();
}

Fault outcome(bool acknowledged) {
  if (!Wire.getWireTimeoutFlag()) return acknowledged ? Fault::None : Fault::NoReply;
  recover();
  return Fault::BusStuck;
}

Fault send(uint8_t address, const uint8_t* bytes, uint8_t size, bool stop) {
  Wire.beginTransmission(address);
  Wire.write(bytes, size);
  return outcome(Wire.endTransmission(stop) == 0);
}

}  // namespace

void begin() {
  if (HAS_MUX) {
    pinMode(MUX_RESET_PIN, OUTPUT);
    resetMux();
  }
  startWire();
}

Fault select(uint8_t channel) {
  // The chip on the channel before may be the one that holds the bus.
  if (!isIdle()) {
    recover();
    if (!isIdle()) return Fault::BusStuck;
  }
  if (!HAS_MUX) return Fault::None;
  const uint8_t mask = 1 << channel;
  const Fault fault = send(MUX_ADDRESS, &mask, 1, true);
  if (fault != Fault::None) return fault == Fault::NoReply ? Fault::NoMultiplexer : fault;
  if (isIdle()) return Fault::None;
  recover();
  return Fault::BusStuck;
}

Fault read(uint8_t address, uint8_t firstRegister, uint8_t* values, uint8_t size) {
  Fault fault = send(address, &firstRegister, 1, false);
  if (fault == Fault::None) fault = outcome(Wire.requestFrom(address, size) == size);
  while (fault == Fault::None && size--) *values++ = Wire.read();
  return fault;
}

Fault write(uint8_t address, const uint8_t (*settings)[2], uint8_t count) {
  Fault fault = Fault::None;
  while (fault == Fault::None && count--) fault = send(address, *settings++, 2, true);
  return fault;
}

}  // namespace i2c
