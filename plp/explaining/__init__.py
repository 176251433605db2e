"""Why an answer holds: its most probable proofs, and the facts that matter."""
