"""The clinical assessments, one for each paper."""
