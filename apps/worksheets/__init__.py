"""Process steps, failure modes, effects and causes."""
