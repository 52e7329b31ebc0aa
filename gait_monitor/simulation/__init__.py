"""The simulated walker and the virtual board."""
