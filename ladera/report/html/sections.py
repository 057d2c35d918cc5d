"""The sections of the report. Each function yields its section, or nothing if the section does not apply."""

from collections.abc import Iterator

from ladera.report.html.parts import Bar, ColumnChart, Facts, Map, Picture, Section, Subject, Summary, Table
from ladera.report.plots.cut_fill import cut_fill_url
from ladera.report.text.wording import amount, area_unit, signed_percent, span
from ladera.results.quantities import bill_of
from ladera.results.result import Result
from ladera.shading import SHADE_LIMIT

# Labels for the summary's keys. Any other key is shown as it is, with spaces and a capital.
LAND = {
    "used": "Tables and row aisles",
    "no_data": "No height data",
    "shaded_by_ground": "Shaded by ground or obstacles",
    "out_of_reach": "Out of reach of roads",
    "too_small": "Too small to be worth building",
    "spare": "Subset aisles and corners",
}
LOSSES = {
    "horizon": "Far horizon",
    "beam_shade": "Near shade, beam",
    "diffuse_shade": "Near shade, diffuse",
    "incidence": "Reflection (IAM)",
    "bifacial": "Bifacial gain",
    "low_light": "Low light",
    "wiring": "DC wiring",
    "ac": "AC losses and downtime",
    "export_limit": "Grid export limit",
}
UNITS = {"each": "", "m2": "m²", "m3": "m³"}
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
CONTROLS = {"terrain": "Terrain-aware", "slope": "Slope-aware", "flat": "Flat-ground"}
STRING_LAYOUTS = {"u": "in a U over several rows of modules", "row": "along one row of modules"}


def layout_map(subject: Subject) -> Iterator[Section]:
    yield Section("Layout", [Map()])


def monthly_energy(subject: Subject) -> Iterator[Section]:
    mwh = subject.result.energy.monthly_kwh / 1000
    chart = ColumnChart(MONTHS, [amount(each) for each in mwh], (mwh / (mwh.max() or 1)).tolist())
    yield Section("Energy by month", [chart], f"MWh delivered.{_clear_sky_note(subject.summary)}")


def land_use(subject: Subject) -> Iterator[Section]:
    site = subject.summary["site"]
    land = site["land_ha"]
    total = site["area_ha"]
    unit, per_ha, places = area_unit(total)
    rows: list[list[str | Bar]] = [
        [_label(use, LAND), Bar(ha / max(land.values())), f"{ha * per_ha:,.{places}f}", f"{ha / total:.1%}"]
        for use, ha in sorted(land.items(), key=lambda item: -item[1])
        if round(ha * per_ha, places)
    ]
    rows.append(["Whole site", "", f"{total * per_ha:,.{places}f}", "100.0%"])
    yield Section(subject.result.site.surface.use_title, [Table(["", "", unit, "Share"], rows, has_total=True)])


def losses(subject: Subject) -> Iterator[Section]:
    energy = subject.summary["energy"]
    remaining = energy["ghi_kwh_m2"]
    largest = max(map(abs, energy["losses"].values())) or 1
    rows: list[list[str | Bar]] = [["Global horizontal irradiation", "", "", f"{remaining:,.0f}"]]
    for name, loss in energy["losses"].items():
        remaining *= 1 - loss
        if loss:
            rows.append([_label(name, LOSSES), Bar(loss / largest), signed_percent(-loss, 1), f"{remaining:,.0f}"])
    rows.append(["Delivered", "", "", f"{remaining:,.0f}"])
    note = "Each change is a share of the line above. Before losses, 1 kWh/m² of irradiation gives 1 kWh/kWp."
    yield Section("From sunlight to energy", [Table(["", "", "Change", "kWh/kWp"], rows, has_total=True)], note)


def spacings_compared(subject: Subject) -> Iterator[Section]:
    if "comparison" not in subject.summary:
        return
    rows = []
    for each in subject.summary["comparison"]:
        mwh = _mwh(each)
        kwp = each["dc_kwp"]
        counts = f"{each['tables']:,}", f"{each['shaded_tables']:,}"
        rows.append([each["spacing"].capitalize(), *counts, amount(kwp), amount(mwh), amount(1000 * mwh / kwp)])
    note = (
        "The first line is this layout. Adaptive sets the pitch for each row, block for each subset, and uniform once "
        "for the site; all three are shade-free. Flat assumes level ground, and rule-of-thumb is a hand formula."
    )
    table = Table(["Spacing", "Tables", "Shaded", "kWp", "MWh a year", "kWh/kWp"], rows, chosen=0)
    yield Section("Spacings compared", [table], note + _clear_sky_note(subject.summary))


def backtracking_compared(subject: Subject) -> Iterator[Section]:
    if "backtracking" not in subject.summary:
        return
    controls = subject.summary["backtracking"]
    chosen = next(iter(controls))
    rows = []
    for name, each in controls.items():
        gain = _mwh(each) / _mwh(controls[chosen]) - 1
        difference = "" if name == chosen else signed_percent(gain, 2)
        rows.append([_label(name, CONTROLS), amount(_mwh(each)), difference, f"{each['beam_shade_loss']:.2%}"])
    table = Table(["Control", "MWh a year", "Difference", "Beam shade loss"], rows, chosen=0)
    note = "The rest of this report uses the first control." + _clear_sky_note(subject.summary)
    yield Section("Backtracking compared", [table], note)


def earthworks(subject: Subject) -> Iterator[Section]:
    works = subject.summary["works"]
    graded = subject.result.layout.earthworks
    if not (graded and graded.disturbed_m2):
        return
    balance = f"{amount(abs(works['balance_m3']))} m³ {'left over' if works['balance_m3'] > 0 else 'to bring in'}"
    note = (
        f"{amount(works['cut_m3'])} m³ of cut and {amount(works['fill_m3'])} m³ of fill, with {balance}, on "
        f"{works['disturbed_ha']:,.2f} ha. Volumes are in place, with no topsoil, swell or compaction."
    )
    yield Section(
        "Cut and fill", [Picture("Map of cut and fill", cut_fill_url(graded, subject.result.site.parcel))], note
    )


def quantities(subject: Subject) -> Iterator[Section]:
    rows = [
        (
            each.item,
            f"{each.quantity:,.0f}" if each.unit == "each" else amount(each.quantity),
            UNITS.get(each.unit, each.unit),
        )
        for each in bill_of(subject.result)
    ]
    yield Section("Bill of quantities", [Table(["", "Quantity", ""], rows)], may_break=True)


def assumptions(subject: Subject) -> Iterator[Section]:
    result = subject.result
    summary = subject.summary
    inverter = result.config.inverter
    rows = {
        "Structure": _structure(result),
        "Module": _module(result, summary),
        "Inverter": f"DC/AC ratio {inverter.dc_ac_ratio:g}, efficiency {inverter.efficiency:.1%}",
        "Strings": f"Wired {STRING_LAYOUTS[result.energy.string_layout]}",
        "Pitch": _pitch(summary),
        "Surface": _surface(result),
        "Shade": _shade_rule(result, summary),
        "Weather": _weather(summary),
        "Energy": _energy_basis(summary),
    }
    yield Section("Assumptions", [Facts([(name, f"{text}.") for name, text in rows.items() if text])])


def _structure(result: Result) -> str:
    structure = result.structure.describe(result.config.layout.azimuth)
    return f"{structure}, at least {result.config.table.clearance_m:g} m above the surface"


def _module(result: Result, summary: Summary) -> str:
    module = result.config.module
    model = summary["config"]["module"]["model"]
    facts = [
        f"{module.power_w:g} W",
        f"{module.length_m:g} × {module.width_m:g} m",
        result.config.table.orientation,
        f"{signed_percent(module.power_per_c, 2)} per °C",
    ]
    if module.bifaciality:
        facts.append(f"bifaciality {module.bifaciality:g}")
    return (f"{model}: " if model else "") + ", ".join(facts)


def _pitch(summary: Summary) -> str | None:
    pitch = summary["layout"]["pitch_m"]
    if pitch["median"] is None:
        return None
    ends = span(pitch["min"], pitch["max"])
    median = f"{pitch['median']:.2f}"
    pitches = f"{ends} m" if ends == median else f"{ends} m; median {median} m"
    return f"{pitches}, a ground cover ratio of {summary['layout']['gcr']:.2f}"


def _surface(result: Result) -> str:
    config = result.config
    surface = f"A DEM with cells of {result.site.ground.resolution_m:.2g} m. Slope limit {config.terrain.max_slope:g}°"
    if not result.site.surface.is_terrain:
        surface = f"A roof with eaves at {config.roof.height_m:g} m and a slope of {config.roof.slope:g}°"
    return f"{surface}. Setback {config.layout.setback_m:g} m"


def _shade_rule(result: Result, summary: Summary) -> str:
    reach_m = result.config.terrain.reach_m
    window = summary["shade"]["rule"]
    casters = f"tables, obstacles or ground within {reach_m:g} m" if reach_m else "tables or obstacles"
    return f"A table counts as shade-free if at most {SHADE_LIMIT:.1%} of it is shaded {window}, by {casters}"


def _weather(summary: Summary) -> str:
    energy = summary["energy"]
    return (
        f"GHI of {energy['ghi_kwh_m2']:,.0f} kWh/m² a year. In the plane of the array, "
        f"{energy['unshaded_poa_kwh_m2']:,.0f} before shade, which is the base of the performance ratio, and "
        f"{energy['poa_kwh_m2']:,.0f} after it. Source: {energy['weather']}"
    )


def _energy_basis(summary: Summary) -> str | None:
    if summary["energy"]["annual_mwh"] is None:
        return None
    return (
        "A mean year, before degradation. P90 is exceeded in nine years out of ten, given a standard uncertainty of "
        f"{summary['energy']['uncertainty']:.1%}"
    )


def _label(key: str, labels: dict[str, str]) -> str:
    return labels.get(key, key.replace("_", " ").capitalize())


def _mwh(figures: Summary) -> float:
    return figures["annual_mwh"] or figures["clear_sky_mwh"] or 0.0


def _clear_sky_note(summary: Summary) -> str:
    return " Energy is for a clear sky, so it is an upper limit." if summary["energy"]["annual_mwh"] is None else ""
