"""Comment threads on rows, and the mentions in them."""
