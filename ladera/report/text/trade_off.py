"""What a plan's rule costs, and what `optimise` found, in words. It imports nothing slow."""

from collections.abc import Mapping
from typing import Any

from ladera.report.text.wording import amount, signed_percent

NOTABLE_GAIN = 0.02  # less is within the quick model's error
GOALS = {"energy": "the most energy", "npv": "the best NPV", "lcoe": "the least LCOE"}
FLAGS = {
    "layout.tilt": "--tilt ",
    "layout.pitch_m": "--pitch ",
    "layout.shade_angle": "--shade-angle ",
    "layout.target_kwp": "--target-kwp ",
}


def rule_cost_in_words(cost: Mapping[str, float]) -> str:
    if cost["energy_gain"] < NOTABLE_GAIN:
        return "no other tilt or pitch gives notably more energy at a like yield; `ladera optimise` has other goals"
    tilt = f"tilt {cost['tilt']:.3g}° and " if cost["tilt"] else ""
    return (
        f"{tilt}ground cover {cost['gcr']:.2f}, with shade allowed, would give about {cost['energy_gain']:.0%} more "
        f"energy ({signed_percent(cost['yield_change'], 0)} per kWp); try `ladera optimise`"
    )


def design_in_words(settings: Mapping[str, float]) -> str:
    """Write a design as the flags that make `plan` lay it out."""
    flags = [f"{FLAGS.get(key, f'--set {key}=')}{value:.10g}" for key, value in settings.items()]
    return " ".join(flags) or "the default plan"


def optimum_in_words(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Describe the optimum as labels, each with a line of text."""
    optimum = summary["optimum"]
    energy = summary["energy"]
    default = summary["optimum"]["default"]
    goal = [GOALS[optimum["goal"]]]
    if share := optimum["min_yield_share"]:
        goal.append(f"with at least {100 * share:.4g}% of the default plan's kWh/kWp")
    if optimum["shade_free"]:
        goal.append("shade-free")
    size = summary["layout"]["dc_kwp"] / default["dc_kwp"]
    output = (energy["annual_mwh"] or energy["clear_sky_mwh"]) / (default["annual_mwh"] or default["clear_sky_mwh"])
    ratios = {"capacity": size, "energy": output, "kWh/kWp": output / size}
    changes = [f"{name} {signed_percent(ratio - 1, 1)}" for name, ratio in ratios.items()]
    if default["npv"] is not None:
        changes.append(f"NPV from {amount(default['npv'])} to {amount(summary['finance']['npv'])}")
    if default["lcoe"]:
        changes.append(f"LCOE {signed_percent(summary['finance']['lcoe'] / default['lcoe'] - 1, 1)}")
    return [
        ("goal", ", ".join(goal)),
        ("winner", design_in_words(optimum["settings"])),
        *([("against default", ", ".join(changes))] if optimum["settings"] else []),
        ("designs", f"{optimum['estimated']:,} estimated, {optimum['planned']:,} planned in full"),
    ]
