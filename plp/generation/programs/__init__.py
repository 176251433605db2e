"""Random DatalogMTL programs, with facts that make every rule fire."""
