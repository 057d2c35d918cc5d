"""NPV, IRR and payback of yearly cash flows. The first flow is today's, and the others fall at the end of each year."""

import numpy as np

from ladera.arrays import FloatArray

NEGLIGIBLE = 1e-100  # of the largest flow; dividing by a smaller one could overflow


def real_rate(nominal: float, inflation: float) -> float:
    """Take inflation out of a yearly rate, by Fisher's equation. All three are fractions.

    Examples
    --------
    >>> round(real_rate(0.071, inflation=0.02), 6)
    0.05
    """
    return (1 + nominal) / (1 + inflation) - 1


def discounted(flows: FloatArray, rate: float) -> FloatArray:
    return flows / (1 + rate) ** np.arange(len(flows))


def npv(flows: FloatArray, rate: float) -> float:
    """Find the net present value of yearly flows, at a discount rate that is a fraction.

    Examples
    --------
    >>> round(npv(np.array([-100.0, 55, 121]), 0.1), 6)
    50.0
    """
    return float(discounted(flows, rate).sum())


def irr(flows: FloatArray) -> float | None:
    """Find the rate at which the NPV is zero: the nearest to zero if there are several, or None if there is none.

    Examples
    --------
    >>> round(irr(np.array([-100.0, 0, 121])), 6)
    0.1
    """
    flows = np.where(np.abs(flows) > NEGLIGIBLE * np.abs(flows).max(), flows, 0)
    if not (flows > 0).any() or not (flows < 0).any():
        return None
    # The NPV times (1 + rate) to the last year is a polynomial in 1 + rate.
    roots = np.roots(flows)
    rates = roots.real[(roots.imag == 0) & (roots.real > 0)] - 1
    return float(rates[np.abs(rates).argmin()]) if len(rates) else None


def payback_years(flows: FloatArray) -> float | None:
    """Find the years until the cumulative flow stays positive, or None if it never does.

    Examples
    --------
    >>> payback_years(np.array([-100.0, 40, 40, 40]))
    2.5
    """
    total = flows.cumsum()
    owing = np.flatnonzero(total < 0)
    if len(owing) == 0:
        return 0.0
    last = owing[-1]
    if last == len(flows) - 1:
        return None
    return float(last - total[last] / flows[last + 1])
