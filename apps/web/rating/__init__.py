"""Rating sessions: the list, the members' card and the facilitator's board."""
