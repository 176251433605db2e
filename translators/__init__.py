"""File formats, to and from facts and rules."""
