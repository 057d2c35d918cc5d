"""A summary's feasibility figures in words, for the terminal and the report. It imports nothing slow."""

from typing import Any, TypeAlias

Lines: TypeAlias = list[tuple[str, str]]
Figures: TypeAlias = dict[str, Any]

METHODS = {"drag": "drag formula", "nc285": "NC 285"}


def feasibility_sections(summary: Figures) -> dict[str, tuple[str, Lines]]:
    """Give a title and labelled lines for each part of the study that is on. The text is not escaped."""
    parts = {
        "electrical": ("Strings and inverters", _electrical),
        "demand": ("Demand", _demand),
        "finance": ("Money, at today's prices", _finance),
        "emissions": ("Fuel and CO2", _emissions),
        "wind": ("Wind: preliminary sizing", _wind),
        "storage": ("Battery", _storage),
    }
    config = summary["config"]
    return {key: (title, lines(summary[key], config)) for key, (title, lines) in parts.items() if key in summary}


def _electrical(part: Figures, config: Figures) -> Lines:
    cells = f"for cells from {part['coldest_cell_c']:.0f} to {part['hottest_cell_c']:.0f} °C"
    per_input = part["strings_per_input"]
    lines = [
        ("allowed string", f"at least {part['min_modules']} and at most {part['max_modules']} modules, {cells}"),
        ("strings per input", "not checked: set inverter.input_max_a" if per_input is None else f"up to {per_input}"),
    ]
    if part["inverters"]:
        count = f"; {part['strings']:,} strings" if part["strings"] else ""
        lines.append(("chosen string", f"{part['string_modules']} modules{count}"))
        size = f"{part['inverters']:,} of {config['inverter']['ac_kw']:g} kW"
        lines.append(("inverters", f"{size}, at a DC/AC ratio of {part['dc_ac_ratio']:.2f}"))
    if part["zones"]:
        lines.append(("zones", f"{part['zones']:,}, with about {part['cable_m']:,.0f} m of DC cable"))
    return lines


def _demand(part: Figures, config: Figures) -> Lines:
    lines = [
        ("demand", f"{part['annual_kwh']:,.0f} kWh a year"),
        ("used on site", f"{part['self_consumed_kwh']:,.0f} kWh, {part['self_consumption']:.1%} of the yield"),
        ("exported", f"{part['exported_kwh']:,.0f} kWh"),
        ("solar fraction", f"{part['solar_fraction']:.1%} of the demand"),
    ]
    if part["target_net_kwp"]:
        direct = f"{part['target_direct_kwp']:,.1f} kWp" if part["target_direct_kwp"] else "no size without a battery"
        sizes = f"{part['target_net_kwp']:,.1f} kWp over the year; {direct} at the time of use"
        lines.append((f"to cover {100 * config['demand']['target_share']:g}%", sizes))
    return lines


def _finance(part: Figures, config: Figures) -> Lines:
    terms = config["finance"]
    items = part["capital_items"]
    unit = f" {part['currency']}".rstrip()
    costs = ", ".join(f"{name} {cost:,.0f}" for name, cost in items.items())
    split = f" ({costs})" if len(items) > 1 else ""
    basis = f"over {terms['years']} years, at a real discount rate of {part['real_discount_rate']:.2%}"
    lines = [
        ("capital", f"{part['capital']:,.0f}{unit}{split}"),
        ("running cost", f"{part['running_cost']:,.0f}{unit} a year"),
    ]
    if part["npv"] is not None:
        irr = "none" if part["irr"] is None else f"{part['irr']:.2%}"
        if part["irr"] is not None and terms["inflation"]:
            irr += f" real, which is {part['nominal_irr']:.2%} nominal"
        simple, discounted = (
            "not within the life" if years is None else f"{years:.2f} years"
            for years in (part["payback_years"], part["discounted_payback_years"])
        )
        first = f"income {part['first_year_income']:,.0f}{unit}, cash flow {part['first_year_cash_flow']:,.0f}{unit}"
        lines += [("first year", first), ("NPV", f"{part['npv']:,.0f}{unit} {basis}"), ("IRR", irr)]
        lines.append(("payback", f"{simple}; discounted, {discounted}"))
    if part["benefit_cost_ratio"] is not None:
        lines.append(("benefit-cost ratio", f"{part['benefit_cost_ratio']:.2f}"))
    if (lcoe := part["lcoe"]) is not None:
        cost = f"{lcoe:,.0f}" if lcoe >= 1000 else f"{lcoe:.4g}"
        lines.append(("LCOE", f"{cost}{unit} per kWh before tax" + (f", {basis}" if part["npv"] is None else "")))
    return lines


def _emissions(part: Figures, config: Figures) -> Lines:
    life = f"in {config['finance']['years']} years"
    return [
        (label, f"{part[f'first_year_{name}_t']:,.1f} t in the first year, {part[f'lifetime_{name}_t']:,.0f} t {life}")
        for name, label in (("fuel", "fuel saved"), ("co2", "CO2 avoided"))
        if f"lifetime_{name}_t" in part
    ]


def _wind(part: Figures, config: Figures) -> Lines:
    lines = []
    for method, label in METHODS.items():
        loads = part[method]
        uplift = ", ".join(f"{loads[f'{on}_uplift_n'] / 1000:,.1f} kN a {on}" for on in ("table", "pile", "bolt"))
        lines.append((label, f"{loads['pressure_pa']:,.0f} Pa at {config['wind']['speed_m_s']:g} m/s; uplift {uplift}"))
    size = part["bolt"] or "none is large enough"
    checks = ", ".join(f"{name.replace('_', ' ')} {share:.0%}" for name, share in part["bolt_utilisation"].items())
    bolt = f"{size}, {config['wind']['bolts_per_pile']} to a pile; load by {METHODS[part['method']]}"
    return [*lines, ("smallest bolt", bolt), ("of allowed stress", checks)]


def _storage(part: Figures, config: Figures) -> Lines:
    terms = config["storage"]
    days = terms["autonomy_days"]
    load = f"{part['daily_kwh']:,.1f} kWh a day for {days:g} day{'' if days == 1 else 's'}"
    return [
        ("load", f"{load}, to a depth of discharge of {terms['depth_of_discharge']:.0%}"),
        ("capacity", f"{part['capacity_wh']:,.0f} Wh, or {part['capacity_ah']:,.0f} Ah at {terms['voltage_v']:g} V"),
    ]
