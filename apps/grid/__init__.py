"""Working in the worksheet grid: writing many cells, undo, layouts and who is where."""
