"""Whether rules can all hold together, and which follow from the others."""
