"""Gait phases from foot forces, by an HMM on normal force bands (Bae and Tomizuka)."""
