"""Writing a temporalized program as weighted clauses, for PSL and for Markov logic."""
