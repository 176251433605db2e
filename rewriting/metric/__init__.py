"""Metric operators, aggregates and existential variables, from the rule model down to the core."""
