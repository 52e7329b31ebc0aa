"""The parts of a live run that need no ROS."""
