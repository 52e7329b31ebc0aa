# One pulse. The board caps it and ends it.

uint8 FOOT=0
uint8 SHANK=1
uint8 LUMBAR=2

std_msgs/Header header  # of the sample that this answers
uint64 sequence  # of that sample
float64 time_s  # of that sample

uint8 site
float64 strength  # 0 to 1
uint16 duration_ms
