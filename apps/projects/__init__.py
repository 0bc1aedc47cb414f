"""Projects, their members, the one access rule and the change log."""
