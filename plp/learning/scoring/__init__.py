"""Estimating the confidences of given rules anew."""
