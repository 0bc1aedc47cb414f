"""Members' beliefs and agreed values."""
