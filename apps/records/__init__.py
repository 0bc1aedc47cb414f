"""An FMEA as a controlled document: history, releases, the next revision, copies."""
