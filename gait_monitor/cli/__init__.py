"""The gait-monitor command: parse arguments, call one function, print."""
