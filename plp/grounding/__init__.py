"""From a temporalized program to its ground lineage, set at a time, in DuckDB."""
