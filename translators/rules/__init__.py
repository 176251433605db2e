"""Readers of rule files, one module per format. `reading` lists them."""
