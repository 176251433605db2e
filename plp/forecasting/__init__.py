"""Ranking what happens next, from rules and the facts before it."""
