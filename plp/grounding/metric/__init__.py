"""Grounding what works on whole timelines: metric operators, aggregates, and recursion through time."""
