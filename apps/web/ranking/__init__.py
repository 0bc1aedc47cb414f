"""The pages that answer a manager's questions about the ranking."""
