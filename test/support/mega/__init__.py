"""The wearable in simulation: the real ELF on simavr, and models of the chips around it."""
