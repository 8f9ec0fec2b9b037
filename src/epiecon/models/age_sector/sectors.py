"""The ten sectors. They are weights on contacts and output, not groups of people."""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.scenario.countries import Country, find_country
from epiecon.scenario.groups import SECTORS

Shares = tuple[float, ...]
SECTOR_COUNT, EDUCATION = len(SECTORS), list(SECTORS).index("education")

# Contacts at work, the loss in a lockdown and the splits are after DAEDALUS (Imperial College),
# from ONS, OECD and ILO figures. Who can work from home is from Dingel and Neiman (2020). The
# share of community contacts on a sector's premises is ours, and illustrative.
_TRAITS = {
    # contacts, can work from home, lost in a lockdown, premises
    "agriculture": (2.6, 0.08, 0.14, 0.0),
    "industry": (3.9, 0.24, 0.24, 0.0),
    "construction": (2.8, 0.19, 0.44, 0.0),
    "retail": (6.2, 0.24, 0.36, 0.2),
    "transport": (4.8, 0.19, 0.37, 0.1),
    "hospitality": (6.8, 0.04, 0.90, 0.25),
    "offices": (4.7, 0.61, 0.11, 0.0),
    "health_and_government": (5.7, 0.32, 0.15, 0.0),
    "education": (8.8, 0.83, 0.0, 0.0),  # teachers are still paid: pupils bear the loss
    "leisure": (4.7, 0.31, 0.46, 0.15),
}
# Each sector's part of agriculture, of industry or of services, by whether a country is rich.
_BROAD = [0, 1, 1, 2, 2, 2, 2, 2, 2, 2]
_OUTPUT_SPLIT = {
    True: (1, 0.76, 0.24, 0.16, 0.08, 0.04, 0.43, 0.18, 0.07, 0.04),
    False: (1, 0.82, 0.18, 0.24, 0.10, 0.05, 0.33, 0.15, 0.07, 0.05),
}
_JOB_SPLIT = {
    True: (1, 0.65, 0.35, 0.20, 0.08, 0.08, 0.24, 0.22, 0.10, 0.08),
    False: (1, 0.65, 0.35, 0.35, 0.09, 0.07, 0.11, 0.14, 0.11, 0.13),
}
_RICH = 14_005  # dollars a head: the World Bank's line for high income
# Both are chosen to fit: docs/models/age-sector.md.
_JOBS_FOR_OUTPUT = (2.6, 1.0, 1.0)  # in agriculture and industry, against services
_REMOTE_ELASTICITY = 0.25  # of the share who can work from home, to income


class Sectors(NamedTuple):
    """An entry for each sector."""

    output: Floats  # y: share of GDP
    jobs: Floats  # w: share of employment
    contacts: Floats  # c: at work, a day
    remote: Floats  # t: share who can work from home
    lockdown_loss: Floats  # L: share of output lost in a full lockdown
    premises: Floats  # v: share of all community contacts that are made there


def sectors_of(place: Country, output: Shares | None, jobs: Shares | None) -> Sectors:
    """Split a country's three broad sectors, unless the user gave the shares of all ten."""
    contacts, remote, loss, premises = np.array([_TRAITS[name] for name in SECTORS]).T.copy()
    is_rich = place.gdp / place.population > _RICH

    def shares(given: Shares | None, broad: Floats, split: Shares) -> Floats:
        within = split / np.bincount(_BROAD, split)[_BROAD]
        return np.array(given or broad[_BROAD] * within / broad.sum())

    broad, income = np.array(place.sectors), place.income_ppp / find_country("US").income_ppp
    return Sectors(
        output=shares(output, broad, _OUTPUT_SPLIT[is_rich]),
        jobs=shares(jobs, broad * _JOBS_FOR_OUTPUT, _JOB_SPLIT[is_rich]),
        contacts=contacts,
        remote=remote * min(1.0, income) ** _REMOTE_ELASTICITY,
        lockdown_loss=loss,
        premises=premises,
    )
