"""The worksheet grid and its side panel."""
