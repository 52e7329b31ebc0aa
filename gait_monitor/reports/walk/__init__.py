"""The report of one walk: its log, summary, page and stride table."""
