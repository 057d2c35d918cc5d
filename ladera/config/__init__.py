"""Every setting, by section."""

import dataclasses
import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ladera.config.appraisal import (
    DemandConfig,
    ElectricalConfig,
    EmissionsConfig,
    FinanceConfig,
    StorageConfig,
    WindConfig,
)
from ladera.config.design import (
    DrainageConfig,
    GradingConfig,
    LayoutConfig,
    PilesConfig,
    RoadsConfig,
    RoofConfig,
    TableConfig,
    TerrainConfig,
    TrackerConfig,
)
from ladera.config.energy import EnergyConfig
from ladera.config.equipment import InverterConfig, ModuleConfig
from ladera.config.output import OutputConfig
from ladera.config.reading import InputConfig
from ladera.config.schema import checked
from ladera.errors import InputError


@dataclass(frozen=True)
class Config:
    input: InputConfig = field(default_factory=InputConfig)
    module: ModuleConfig = field(default_factory=ModuleConfig)
    inverter: InverterConfig = field(default_factory=InverterConfig)
    table: TableConfig = field(default_factory=TableConfig)
    layout: LayoutConfig = field(default_factory=LayoutConfig)
    terrain: TerrainConfig = field(default_factory=TerrainConfig)
    drainage: DrainageConfig = field(default_factory=DrainageConfig)
    roads: RoadsConfig = field(default_factory=RoadsConfig)
    piles: PilesConfig = field(default_factory=PilesConfig)
    tracker: TrackerConfig = field(default_factory=TrackerConfig)
    grading: GradingConfig = field(default_factory=GradingConfig)
    roof: RoofConfig = field(default_factory=RoofConfig)
    energy: EnergyConfig = field(default_factory=EnergyConfig)
    electrical: ElectricalConfig = field(default_factory=ElectricalConfig)
    finance: FinanceConfig = field(default_factory=FinanceConfig)
    emissions: EmissionsConfig = field(default_factory=EmissionsConfig)
    wind: WindConfig = field(default_factory=WindConfig)
    demand: DemandConfig = field(default_factory=DemandConfig)
    storage: StorageConfig = field(default_factory=StorageConfig)
    output: OutputConfig = field(default_factory=OutputConfig)

    def updated(self, values: Mapping[str, object]) -> Self:
        """Return a copy with the given `section.key` values, each checked."""
        changes: dict[str, dict[str, Any]] = {}
        for key, value in values.items():
            converted = checked(key, value, field_of(key))
            section, name = key.split(".")
            changes.setdefault(section, {})[name] = converted
        sections = {name: dataclasses.replace(getattr(self, name), **new) for name, new in changes.items()}
        return dataclasses.replace(self, **sections)


FIELDS = {
    f"{section.name}.{key.name}": key
    for section in dataclasses.fields(Config)
    for key in dataclasses.fields(getattr(Config(), section.name))
}


def field_of(key: str) -> dataclasses.Field[Any]:
    """Look up the declaration of `section.key`. An unknown key is an error that suggests the nearest one."""
    if key in FIELDS:
        return FIELDS[key]
    same_name = [known for known in FIELDS if known.split(".")[1] == key.split(".")[-1]]
    nearest = difflib.get_close_matches(key, same_name or FIELDS, n=1, cutoff=0)[0]
    raise InputError(f"{key[:60]!r} is not a setting. Did you mean {nearest}?")
