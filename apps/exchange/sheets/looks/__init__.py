"""What the eye sees in a workbook beside its values: formats, strike-through, hidden lines.

All of it runs in the process that reads the workbook, on the grids that the parser has filled.
"""
