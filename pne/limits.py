"""The largest problem that is accepted. Anything larger is refused before work starts."""

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CLUSTERS = 20_000
# Each Partition step measures every row against every centre.
MAX_ROWS_TIMES_CLUSTERS = 2_500_000_000
# Rules other than size bounds also hold all those costs at once: 2 GB at this limit.
MAX_MATRIX_COSTS = 250_000_000
MAX_MATRIX_CLUSTERS = 1_000
# Squares of larger numbers, summed over a table, overflow float64.
MAX_MAGNITUDE = 1e100
# Squares of smaller differences underflow to zero.
MIN_EXTENT = 1e-120

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_CELLS = 100_000_000
# A link can ask for generated data, so that has tighter limits.
MAX_GENERATED_ROWS = 1_000_000
MAX_GENERATED_CELLS = 20_000_000
