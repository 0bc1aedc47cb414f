"""Actions that lower a risk, from proposal to completion."""
