"""Changes from elsewhere: a returned spreadsheet, a source's new release, or a lesson."""
