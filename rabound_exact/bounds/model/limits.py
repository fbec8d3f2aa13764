"""Sizes past which input is refused, before any work starts. docs/reference/commands.md lists them."""

MAX_K = 8192
MAX_N = 10**8
MAX_DIGITS = 3000
MAX_GRID_POINTS = 10**6
# Lists of one size that the simulated decoder tries, and array elements touched in a whole run.
MAX_SIMULATED_LISTS = 1_000_000
MAX_SIMULATED_WORK = 3 * 10**10
MAX_JOBS = 256
# A count of users in a single term, and in a sum.
MAX_USERS = 10**7
MAX_USERS_IN_SUM = 60_000
MAX_MEAN = 50_000
MAX_RANGE = 5000
MAX_SLOTS = 10**6
MAX_RADIUS = 1000
MAX_EBN0_DB = 200
# P' lies between 10^-MAX_POWER_DECADES and 10^MAX_POWER_DECADES.
MAX_POWER_DECADES = 30
MAX_TAIL_DECADES = 3000
