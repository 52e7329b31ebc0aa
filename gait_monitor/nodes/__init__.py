"""rclpy adapters: convert a message, call a stage, publish."""
