"""Reading other people's spreadsheets. docs/import-export.md gives the rules. No Django here."""
