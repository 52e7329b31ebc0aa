#include "heartbeat.h"

#include <avr/sleep.h>
#include <util/atomic.h>

#include "config.h"
#include "framing.h"
#include "tactors.h"

namespace heartbeat {
namespace {

constexpr uint8_t SAMPLE_PERIOD_MS = 10;
constexpr uint8_t TICKS_PER_SAMPLE = SAMPLE_PERIOD_MS * tactors::TICKS_PER_MS;
// One command. A flood then takes a bounded share of the processor, and overflows harmlessly.
constexpr uint8_t BYTES_PER_TICK = 16;

volatile uint32_t sampleNumber = UINT32_MAX;  // the first is 0
volatile bool sampleDue = false;
CommandCounts counts;
CommandReader reader;

bool obey(const PulseCommand& command) {
  return command.version == PROTOCOL_VERSION && command.kind == Kind::Pulse &&
         sampleNumber - command.sequence <= MAX_COMMAND_AGE_SAMPLES &&
         tactors::start(command.site, command.strength, command.durationMs);
}

void readCommands() {
  for (uint8_t left = BYTES_PER_TICK; left > 0; --left) {
    const int byte = Serial.read();
    if (byte < 0) return;
    PulseCommand command;
    const CommandReader::Result result = reader.take(byte, command);
    if (result == CommandReader::Result::Sound && obey(command)) {
      ++counts.started;
    } else if (result != CommandReader::Result::Incomplete) {
      ++counts.refused;
    }
  }
}

void tick() {
  static uint8_t ticks = 0;
  tactors::tick();
  if (++ticks == TICKS_PER_SAMPLE) {
    ticks = 0;
    ++sampleNumber;
    sampleDue = true;
  }
  readCommands();
}

}  // namespace

void begin() {
  // Timer 1 restarts itself at the match, so the schedule cannot drift.
  TCCR1B = 0;
  TCCR1A = 0;
  OCR1A = F_CPU / 1000 / tactors::TICKS_PER_MS - 1;
  TCNT1 = 0;
  TIMSK1 = _BV(OCIE1A);
  TCCR1B = _BV(WGM12) | _BV(CS10);
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
}

uint32_t awaitSample() {
  cli();
  while (!sampleDue) {
    sei();  // takes effect after the next instruction, so no tick slips in before the sleep
    sleep_cpu();
    cli();
  }
  sampleDue = false;
  const uint32_t number = sampleNumber;
  sei();
  return number;
}

CommandCounts commandCounts() {
  CommandCounts copy;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { copy = counts; }
  return copy;
}

}  // namespace heartbeat

// Other interrupts stay on, because the UART has room for only 40 us of bytes.
ISR(TIMER1_COMPA_vect, ISR_NOBLOCK) {
  static volatile bool running = false;
  if (running) return;
  running = true;
  heartbeat::tick();
  running = false;
}
