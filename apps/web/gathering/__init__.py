"""Gathering failures: the card that members write on, and the facilitator's board."""
