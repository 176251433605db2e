"""Probabilistic reasoning over temporal knowledge graphs."""

__version__ = "0.1.0"
