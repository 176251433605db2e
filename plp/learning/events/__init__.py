"""Event rules, after TACO (Fan et al., 2022)."""
