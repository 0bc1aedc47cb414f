"""Gathering failures: members think alone, and the facilitator takes the result in."""
