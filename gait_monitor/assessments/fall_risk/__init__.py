"""Fall risk from minimum foot clearance, by HMM-partitioned fuzzy rules (Hassan and Begg)."""
