# One stride, from heel strike to heel strike. NaN is not measured.

std_msgs/Header header  # of the sample that this answers
uint64 sequence  # of that sample
float64 time_s  # of that sample

float64 duration_s
float64 cadence_steps_per_min
float64 stance_share  # 0 to 1
float64 clearance_raw  # proximity counts, which rise as the foot gets lower
float64 clearance_m  # least clearance in mid-swing; needs a calibration
float64 step_width_raw  # IR counts, which rise as the step gets narrower
float64 step_width_m  # needs a calibration
float64 trunk_sway_deg  # peak-to-peak tilt, along the direction in which it is widest
uint8 gait  # numbered as in Gait
