// The gait_monitor wearable, for an Arduino Mega 2560: samples out at 100 Hz, pulses in.
// Pins and options are in config.h.

#include <avr/wdt.h>

#include "config.h"
#include "framing.h"
#include "heartbeat.h"
#include "i2c.h"
#include "mpu.h"
#include "tactors.h"
#include "vcnl4010.h"
#include "yost.h"

#if IMU_TYPE == IMU_MPU
using Imu = Mpu;
Imu imus[SITE_COUNT] = {{MPU_CHANNELS[0]}, {MPU_CHANNELS[1]}, {MPU_CHANNELS[2]}};
#elif IMU_TYPE == IMU_YOST
using Imu = Yost;
Imu imus[SITE_COUNT] = {{Serial1}, {Serial2}, {Serial3}};
#else
#error "IMU_TYPE must be IMU_MPU or IMU_YOST"
#endif

Vcnl4010 proximity;
Chip* const CHIPS[CHIP_COUNT] = {&proximity, &imus[0], &imus[1], &imus[2]};

constexpr uint8_t SAMPLES_PER_ANNOUNCEMENT = 25;

void announce() {
  const heartbeat::CommandCounts commands = heartbeat::commandCounts();
  Announcement announcement = {PROTOCOL_VERSION,
                               Kind::Announcement,
                               IMU_TYPE,
                               Imu::ACC_M_S2_PER_COUNT,
                               Imu::GYRO_RAD_S_PER_COUNT,
                               {},
                               {},
                               commands.started,
                               commands.refused};
  for (uint8_t chip = 0; chip < CHIP_COUNT; ++chip) {
    announcement.faults[chip] = CHIPS[chip]->fault();
    announcement.chipIds[chip] = CHIPS[chip]->id();
  }
  sendFrame(&announcement, sizeof announcement);
}

void readAnalogPins(Sample& sample) {
  for (uint8_t channel = 0; channel < ANALOG_COUNT; ++channel) {
    sample.counts[channel] = analogRead(ANALOG_PINS[channel]);
    sample.valid |= 1 << channel;
  }
}

void readChips(Sample& sample) {
  uint8_t channel = ANALOG_COUNT;
  for (Chip* chip : CHIPS) {
    const uint8_t width = chip == &proximity ? 1 : IMU_AXES;
    if (chip->poll()) {
      memcpy(&sample.counts[channel], chip->counts(), width * sizeof *sample.counts);
      sample.valid |= ((1UL << width) - 1) << channel;
    }
    channel += width;
  }
}

void setup() {
  tactors::begin();
  if (USE_WATCHDOG) wdt_enable(WDTO_120MS);
  pinMode(BUSY_PIN, OUTPUT);
  Serial.begin(HOST_BAUD);
  i2c::begin();
  heartbeat::begin();
}

void loop() {
  static uint8_t sinceAnnouncement = 0;

  const uint32_t sequence = heartbeat::awaitSample();
  digitalWrite(BUSY_PIN, HIGH);
  Sample sample = {PROTOCOL_VERSION, Kind::Sample, sequence, micros(), 0, {}};
  readAnalogPins(sample);
  if (sinceAnnouncement == 0) announce();  // it leaves while the chips are read
  sinceAnnouncement = (sinceAnnouncement + 1) % SAMPLES_PER_ANNOUNCEMENT;
  readChips(sample);
  sendFrame(&sample, sizeof sample);
  wdt_reset();
  digitalWrite(BUSY_PIN, LOW);
}
