"""What is settled before any rows are placed."""

from ladera.errors import InputError
from ladera.io.limits import MAX_TABLES
from ladera.layout.area import Area


def preflight(area: Area) -> None:
    """Refuse an area that is too large, and map its drainage."""
    if area.most_tables > MAX_TABLES:
        raise InputError(
            f"{area.land.site.name} may hold {area.most_tables:,} tables, over the limit of {MAX_TABLES:,}. "
            "Plan it in parts."
        )
    _ = area.land.drainage  # now, or its warnings would be dropped with those of a draft that loses
