"""Writing a temporalized program as a ProbLog program that gives the same numbers."""
