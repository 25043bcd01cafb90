"""The largest input that is read. Each limit lies far above the biggest real venue."""

MAX_PAPERS = MAX_REVIEWERS = 200_000
MAX_ROWS = 200_000_000
MAX_IDS = 1_000_000  # in one column, which may also name non-reviewing authors and withdrawn papers
MAX_ID_LENGTH = 1_000
MAX_LINE_BYTES = 1 << 20
MAX_WORKBOOK_BYTES = 2 << 30  # once unpacked, since a workbook is held whole
MAX_FILE_BYTES = 32 << 30  # once unpacked
MAX_PACKING = 200  # real edges pack about 5 to 30 times
PACKING_CHECKED_FROM = 64 << 20
MAX_JSON_DEPTH = 64
MAX_JSON_RECORD = 32 << 20
MAX_CONFIG_BYTES = 1 << 20
