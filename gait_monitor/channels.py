"""The wearable's sensors, and the order of their readings within a sample."""

FSRS = ("fsr_heel", "fsr_meta1", "fsr_meta5")
IMUS = ("foot", "shank", "lumbar")
SENSORS = (*FSRS, "ir", "proximity", *IMUS)

# The first five are raw counts; acc is m/s^2 with gravity, and gyro is rad/s.
CHANNELS = (
    *FSRS,
    "ir",
    "proximity",
    *(f"{imu}_{kind}_{axis}" for imu in IMUS for kind in ("acc", "gyro") for axis in "xyz"),
)
COLUMN = {channel: column for column, channel in enumerate(CHANNELS)}

FSR_COLUMNS = slice(0, len(FSRS))
ACC_COLUMNS = {imu: slice(COLUMN[f"{imu}_acc_x"], COLUMN[f"{imu}_acc_z"] + 1) for imu in IMUS}
GYRO_COLUMNS = {imu: slice(COLUMN[f"{imu}_gyro_x"], COLUMN[f"{imu}_gyro_z"] + 1) for imu in IMUS}
SENSOR_COLUMNS = {
    sensor: slice(ACC_COLUMNS[sensor].start, GYRO_COLUMNS[sensor].stop)
    if sensor in IMUS
    else slice(COLUMN[sensor], COLUMN[sensor] + 1)
    for sensor in SENSORS
}

GRAVITY_M_S2 = 9.80665
BOARD_RATE_HZ = 100.0
