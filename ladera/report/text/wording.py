"""Figures in words, for the terminal, the pictures and the report alike. It imports nothing slow."""

from collections.abc import Mapping
from typing import Any


def amount(value: float) -> str:
    """Write a number with one decimal below 100, and none from there up."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:,.1f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def area_unit(site_ha: float) -> tuple[str, float, int]:
    """Choose the unit of area that suits a site. Returns it, how many make a hectare, and its decimals."""
    return ("ha", 1, 2) if site_ha >= 1 else ("m²", 1e4, 0)


def area(site_ha: float) -> str:
    unit, per_ha, places = area_unit(site_ha)
    return f"{site_ha * per_ha:,.{places}f} {unit}"


def span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys((f"{low:.2f}", f"{high:.2f}")))


def signed_percent(share: float, decimals: int) -> str:
    """Write a share as +1.2% or −0.4%. One that rounds to zero has no sign."""
    if round(100 * share, decimals) == 0:
        return f"{0:.{decimals}%}"
    return f"{share:+.{decimals}%}".replace("-", "−")


def shade_cost(summary: Mapping[str, Any]) -> str:
    """Say what shade costs a plant of trackers, which accept thin shade on purpose."""
    shade = summary["shade"]
    loss = summary["energy"]["losses"]["beam_shade"]
    return (
        f"beam shade costs {loss:.2%} of the year's light, and {shade['worst_beam_shade_loss']:.2%} on the worst "
        f"tracker; shade falls on {counted(shade['shaded_tables'], 'tracker')} {shade['rule']}"
    )
