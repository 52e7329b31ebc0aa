"""The rosbag2 format, with no ROS: CDR messages in MCAP or sqlite3 files."""
