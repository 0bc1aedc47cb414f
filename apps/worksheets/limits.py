"""How large a worksheet can be."""

MAX_ROWS = 50_000
MAX_EFFECTS = 100
MAX_EXTRA_COLUMNS = 200
