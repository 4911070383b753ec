"""Limits on input, far above real logs. Each is checked before the work that it guards."""

MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 2000
MAX_HEADER_LINE = 200
MAX_QUOTED_LINES = 500
MAX_WORKBOOK_BYTES = 2 * 2**30
MAX_SHEET_CELLS = 100_000_000
# An empty cell takes about 50 bytes too. Past the first cells, a sheet so much larger than its content has a stray one.
MAX_SPARSITY = 20
SPARSE_GRACE_CELLS = 10_000_000
# Logs pack about 5 to 30 times. Past the first bytes, a far higher ratio is no log.
MAX_PACKING_RATIO = 200
PACKING_GRACE_BYTES = 128 * 2**20
