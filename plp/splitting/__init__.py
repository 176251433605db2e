"""Matching event rules in overlapping stretches of time, after ParEP (Fan et al., 2022)."""
