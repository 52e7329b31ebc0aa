# An estimate of the gait phase of the instrumented leg.

uint8 INITIAL_CONTACT=0
uint8 LOADING_RESPONSE=1
uint8 MID_STANCE=2
uint8 TERMINAL_STANCE=3
uint8 PRE_SWING=4
uint8 SWING=5
uint8 UNKNOWN=6

std_msgs/Header header  # of the sample that this answers
uint64 sequence  # of that sample
float64 time_s  # of that sample

uint8 phase
float64[6] probability  # by phase; all zero where the phase is UNKNOWN
