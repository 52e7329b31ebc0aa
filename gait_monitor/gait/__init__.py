"""The stages that turn samples into phases, decisions and cues, and their training."""
