"""Speed and slope from the hip-knee diagram (Kutilek, Viteckova and Svoboda)."""
