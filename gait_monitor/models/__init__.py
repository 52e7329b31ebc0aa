"""Mathematics that knows nothing of gait."""
