"""Fact tables in and result tables out: one module for each format or job."""
