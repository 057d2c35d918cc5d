"""The best strips across a site, by dynamic programming, from an estimate of what each strip would hold."""

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.layout.spacing.strip import PHASES

NO_STRIP = -1


def best_onward(tables: FloatArray, widths: IntArray, aisle_steps: IntArray) -> tuple[FloatArray, IntArray]:
    """Find the most tables that fit between each column index and the far side of the site.

    Parameters
    ----------
    tables : shape (indices, widths)
        What a strip holds, by the index at which it starts and by its width.
    widths
        The widths to choose from, in columns.
    aisle_steps : shape (indices,)
        The aisle after a strip whose next column would have this index.

    Returns
    -------
    onward : shape (indices + 1,)
        The most tables from each index on.
    choice : shape (indices,)
        The width of the best strip that starts there, as an index into `widths`; or NO_STRIP.
    """
    count = len(tables)
    onward = np.zeros(count + 1)
    choice = np.full(count, NO_STRIP)
    stops = np.arange(count)[:, None] + PHASES * widths
    aisles = aisle_steps[np.minimum(stops, max(count - 1, 0))]
    next_starts = np.minimum(stops + aisles, count)
    for start in reversed(range(count)):
        totals = tables[start] + onward[next_starts[start]]
        best = int(totals.argmax())
        if totals[best] >= onward[start + 1] and tables[start, best] > 0:
            onward[start] = totals[best]
            choice[start] = best
        else:
            onward[start] = onward[start + 1]
    return onward, choice
