"""Beliefs and formulas. NumPy only: no Django, no files, no network."""
