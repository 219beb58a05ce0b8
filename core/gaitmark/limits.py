"""Input beyond these limits is refused before it costs time or memory."""

MAX_FILE_BYTES = 4 * 2**30
MAX_FRAMES = 5_000_000
MAX_DURATION_S = 8 * 3600
MIN_RATE_HZ = 20
MAX_RATE_HZ = 2000
MAX_SECONDS_PER_FILE = 600

# A recording that is text takes several times its size in memory.
MAX_TEXT_BYTES = 2**30
MAX_TEXT_ROWS = 20_000_000
MAX_TEXT_CELLS = 100_000_000
MAX_PLATES = 255

MAX_PROFILE_BYTES = 256 * 2**10
MAX_PROFILE_DEPTH = 12
MAX_PROFILE_VALUES = 50_000
MAX_ENF_BYTES = 2**20
MAX_TABLE_BYTES = 512 * 2**20
# A review holds each edit several times over. A file at these limits stays within 2 GB of memory.
MAX_EDITS_BYTES = 48 * 2**20
MAX_EDITS = 200_000
MAX_EDIT_CELLS = 20 * MAX_EDITS
MAX_MODEL_BYTES = 2**30
