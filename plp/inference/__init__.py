"""From the ground lineage to probabilities."""
