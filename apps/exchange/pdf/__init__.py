"""The PDF report. Python words it as blocks of plain data, and `report.typ` sets them in type.

Users' text reaches Typst only as JSON strings, so it is never read as markup or code.
"""
