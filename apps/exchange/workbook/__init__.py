"""Writing a project as an Excel workbook."""
