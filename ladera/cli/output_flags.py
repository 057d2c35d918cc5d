"""The flags that shape a plan's output folder."""

import argparse
from typing import Any

from ladera.config.output import EXPORTS


def add_exports(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output-crs", metavar="CRS", help="projected system of the DXF, the GeoPackage and the piles")
    parser.add_argument("--export", metavar="KIND,...", action="append", help=f"also write any of {', '.join(EXPORTS)}")


def with_exports(args: argparse.Namespace, keywords: dict[str, Any], *inputs: str) -> dict[str, Any]:
    """Check that the output folder can be written, and add the flags of `add_exports` to the keywords."""
    from ladera.errors import collect_warnings
    from ladera.report.contents import check_output
    from ladera.study.settings import load_config

    options = {"output_crs": args.output_crs, "export": args.export}
    with collect_warnings():  # the run itself gives them
        check_output(args.output, load_config(keywords.get("config"), keywords.get("settings"), options).output, inputs)
    return keywords | options
