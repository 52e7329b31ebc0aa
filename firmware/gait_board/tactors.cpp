#include "tactors.h"

#include "config.h"
#include "protocol.h"

namespace tactors {
namespace {

constexpr uint8_t OC4A_PIN = 6;  // OC4B and OC4C follow
constexpr uint16_t PWM_CYCLES = F_CPU / 20000;  // above hearing
constexpr uint16_t LEAST_CYCLES = PWM_CYCLES / 100 * LEAST_DUTY_PERCENT;
constexpr uint16_t MOST_CYCLES = PWM_CYCLES / 100 * MOST_DUTY_PERCENT;

static_assert((1L << MOTOR_PINS[0] | 1L << MOTOR_PINS[1] | 1L << MOTOR_PINS[2]) == 7L << OC4A_PIN,
              "the motors must be on pins 6, 7 and 8");
static_assert(0 < LEAST_CYCLES && LEAST_CYCLES <= MOST_CYCLES && MOST_CYCLES <= PWM_CYCLES,
              "the duties must rise from above 0 to at most 100");
static_assert(MAX_PULSE_MS <= 10000, "a pulse and its rest must fit a 16-bit count of ticks");

struct Motor {
  uint16_t pulseTicks;  // zero while it is free
  uint16_t elapsedTicks;
  uint16_t highCycles;
};

Motor motors[SITE_COUNT];

void drive(uint8_t site, uint16_t highCycles) {
  const uint8_t output = MOTOR_PINS[site] - OC4A_PIN;
  (&OCR4A)[output] = highCycles - 1;
  TCCR4A |= _BV(COM4A1) >> (2 * output);
}

void stop(uint8_t site) {
  digitalWrite(MOTOR_PINS[site], LOW);  // also takes the pin from the timer
}

}  // namespace

void begin() {
  for (uint8_t site = 0; site < SITE_COUNT; ++site) {
    stop(site);
    pinMode(MOTOR_PINS[site], OUTPUT);
  }
  // Fast PWM up to ICR4, which can be set only in such a mode. With analogWrite's 490 Hz a
  // pulse could start 2 ms late.
  TCCR4B = _BV(WGM43) | _BV(WGM42);
  TCCR4A = _BV(WGM41);
  ICR4 = PWM_CYCLES - 1;
  TCNT4 = 0;
  TCCR4B |= _BV(CS40);
}

bool start(uint8_t site, uint8_t strength, uint16_t durationMs) {
  if (site >= SITE_COUNT || strength == 0 || durationMs == 0 || motors[site].pulseTicks != 0) {
    return false;
  }
  Motor& motor = motors[site];
  motor.pulseTicks = min(durationMs, MAX_PULSE_MS) * TICKS_PER_MS;
  motor.elapsedTicks = 0;
  motor.highCycles = LEAST_CYCLES + (uint32_t(MOST_CYCLES - LEAST_CYCLES) * (strength + 1) >> 8);
  drive(site, MOST_CYCLES);
  return true;
}

void tick() {
  for (uint8_t site = 0; site < SITE_COUNT; ++site) {
    Motor& motor = motors[site];
    if (motor.pulseTicks == 0) continue;
    ++motor.elapsedTicks;
    if (motor.elapsedTicks < motor.pulseTicks) {
      if (motor.elapsedTicks == KICK_MS * TICKS_PER_MS) drive(site, motor.highCycles);
    } else if (motor.elapsedTicks == motor.pulseTicks) {
      stop(site);
    } else if (motor.elapsedTicks == 2 * motor.pulseTicks) {
      motor.pulseTicks = 0;  // it has rested as long as it ran
    }
  }
}

}  // namespace tactors
