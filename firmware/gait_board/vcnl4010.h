// The VCNL4010 proximity sensor. Its one count rises as the floor comes nearer.
#pragma once

#include "chip.h"

class Vcnl4010 : public Chip {
 private:
  Fault setUp(uint8_t step) override;
  Fault fetch() override;
};
