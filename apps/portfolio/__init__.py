"""One view over all the projects that a user may see."""
