# One reading of every sensor on the wearable.

# Indices into readings.
uint8 FSR_HEEL=0
uint8 FSR_META1=1
uint8 FSR_META5=2
uint8 IR=3
uint8 PROXIMITY=4
uint8 FOOT_ACC_X=5
uint8 FOOT_ACC_Y=6
uint8 FOOT_ACC_Z=7
uint8 FOOT_GYRO_X=8
uint8 FOOT_GYRO_Y=9
uint8 FOOT_GYRO_Z=10
uint8 SHANK_ACC_X=11
uint8 SHANK_ACC_Y=12
uint8 SHANK_ACC_Z=13
uint8 SHANK_GYRO_X=14
uint8 SHANK_GYRO_Y=15
uint8 SHANK_GYRO_Z=16
uint8 LUMBAR_ACC_X=17
uint8 LUMBAR_ACC_Y=18
uint8 LUMBAR_ACC_Z=19
uint8 LUMBAR_GYRO_X=20
uint8 LUMBAR_GYRO_Y=21
uint8 LUMBAR_GYRO_Z=22

std_msgs/Header header  # when it was measured, on the host's clock
uint64 sequence  # counts up by one a sample, so a skip is a loss
float64 time_s  # the board's clock, which every stage goes by

# FSRs, IR and proximity are raw counts; acc is m/s^2 with gravity; gyro is rad/s.
# Axes are each sensor's own, right-handed. NaN is a missing reading.
float64[23] readings
