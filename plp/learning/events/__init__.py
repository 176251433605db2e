"""Event rules, after TACO (Fan et al., 2022). Numba is imported only for learning them, not for scoring."""
