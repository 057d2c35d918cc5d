"""The load that the demand settings name."""

from ladera.config.appraisal import DemandConfig
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.errors import InputError
from ladera.feasibility.demand import Load
from ladera.io.account import account_for
from ladera.io.read.delivery import name_of
from ladera.io.read.demand.bills import read_bills
from ladera.io.read.demand.profile import read_profile


def read_load(config: DemandConfig, repairs: frozenset[Repair] = ALL_REPAIRS) -> Load | None:
    """Read the profile or the bills. Return None if the settings name neither."""
    path = config.profile or config.bills
    if not path:
        return None
    with account_for(name_of(path), "load" if config.profile else "bills") as account:
        if config.profile:
            load = read_profile(path, config.utc_offset_h, config.columns, repairs)
        else:
            load = Load.of_months(read_bills(path, config.columns, repairs).mean_year_kwh(), config.daytime_share)
        account.extent |= {"annual_kwh": round(load.annual_kwh), "peak_kw": round(float(load.kw.max()), 2)}
    if load.annual_kwh == 0:
        raise InputError(f"{account.file} shows no use of electricity at all. Check that it is the right file.")
    return load
