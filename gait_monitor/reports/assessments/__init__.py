"""HTML reports of the clinical assessments."""
