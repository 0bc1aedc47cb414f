"""Saved profiles, and changing the scales of a project that is in use."""
