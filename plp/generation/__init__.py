"""Graphs made to order from rules: known supports, known times, known errors."""
