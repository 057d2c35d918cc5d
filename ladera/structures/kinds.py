"""Every structure, by its name in the settings."""

from ladera.config.resolved import ResolvedConfig
from ladera.structures.coplanar import Coplanar
from ladera.structures.east_west import EastWest
from ladera.structures.fixed import Fixed
from ladera.structures.structure import Structure
from ladera.structures.tracker import Tracker

STRUCTURES: dict[str, type[Structure]] = {
    "fixed": Fixed,
    "east-west": EastWest,
    "tracker": Tracker,
    "coplanar": Coplanar,
}


def structure_of(config: ResolvedConfig) -> Structure:
    """Build the structure that the settings describe."""
    return STRUCTURES[config.layout.structure].from_config(config, config.layout.tilt)
