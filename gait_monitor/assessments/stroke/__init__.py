"""Hemiplegic gait from lumbar acceleration, by wavelets and a multiple ANFIS (Yardimci)."""
