"""rclpy adapters: convert a message, call a stage, publish."""

import os

DISCOVERY_VARIABLE = "GAIT_MONITOR_DISCOVERY"

# Gait data is health data, so it stays on this computer unless the user opts out. ROS's own
# variable cannot tell, since sourcing ROS sets it to SUBNET.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = os.environ.get(DISCOVERY_VARIABLE) or "LOCALHOST"
# Set before numpy loads: on matrices this small, BLAS threads would only add jitter.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
