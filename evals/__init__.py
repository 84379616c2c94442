"""Measures of the product."""
