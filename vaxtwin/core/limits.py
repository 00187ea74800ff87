"""Stated limits. Each is well above real use, and input past one is refused at once."""

MAX_HOUSEHOLD_SIZE = 63  # so that a cluster of four fits in a byte
MAX_DAYS = 3650
MAX_R0 = 30
MAX_ILLNESS_DAYS = 60
MAX_COURSES = 100
MAX_CONTACTS = 500  # that one infection is expected to make; about 8 in influenza, and 150 at the highest R0
MAX_VACCINES = 8  # the engine keeps a bit for each in one byte
MAX_PEOPLE = 500_000_000
MAX_REPLICATES = 1_000_000
MAX_SWEEP_CELLS = 10_000
MAX_FILE_BYTES = 1_000_000_000
MAX_GROUPS = 2_000
MAX_AGENT_GROUPS = 128  # on the agents and their twins
MAX_PERIOD_DAYS = 365
MAX_WORKERS = 1024
MAX_SETTINGS_BYTES = 5_000_000  # a scenario or a sweep
MAX_WORKBOOK_CELLS = 20_000_000  # in one sheet
MAX_SERIES_DAYS = 73_000  # from the first observed count to the last
MAX_NODES = 2_000_000
MAX_LINKS = 10_000_000
MAX_EFFORT = 1000
MAX_GIVEN_PLANS = 1000
MAX_UNCERTAIN = 50
