"""The therapist's web page."""
