"""The six gait phases: labels for training, and the two live estimators."""
