"""Learners: each turns a fact table into rules of our own language."""
