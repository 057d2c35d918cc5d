"""The year of 365 days to which yield and demand are reduced."""

import numpy as np

YEAR = 2023  # any that is not a leap year
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
