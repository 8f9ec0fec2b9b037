"""A campaign by age. Either order gives the same doses a day; nobody is first tested for immunity.

Those vaccinated in vain face the same risk as the unvaccinated, so the susceptible are protected
at the rate at which the whole group's unprotected share falls.
"""

from math import exp, expm1, log1p
from typing import NamedTuple

from epiecon.arrays import Floats
from epiecon.models.age_sector.ages import GROUPS
from epiecon.models.age_sector.dynamics import PEOPLE, VACCINATION
from epiecon.models.age_sector.native import inner

_VACCINATED, _PROTECTED = range(2)  # the rows of a campaign: shares of each group
_KEENEST = 0.25  # the rate at which a group comes forward once it is called


class Vaccine(NamedTuple):
    """The channels of the lever."""

    vaccination: float
    vaccine_failure: float
    vaccine_refusal: float
    oldest_first: float


@inner
def vaccinate(vaccine: Vaccine, waning: float, campaign: Floats, groups: Floats) -> None:
    """Give a day's doses, and set the rate at which each group's susceptible are protected."""
    rate, willing = vaccine.vaccination, 1 - vaccine.vaccine_refusal
    share, doses = -expm1(-rate), 0.0
    for a in range(GROUPS):
        doses += share * groups[PEOPLE, a] * max(0.0, willing - campaign[_VACCINATED, a])
    if vaccine.oldest_first:
        share = -expm1(-max(rate, _KEENEST))
    lasting = exp(-waning)
    for a in range(GROUPS - 1, -1, -1):
        waiting = max(0.0, willing - campaign[_VACCINATED, a])
        given = min(share * waiting, max(0.0, doses) / groups[PEOPLE, a])
        doses -= given * groups[PEOPLE, a]
        gained, unprotected = given * (1 - vaccine.vaccine_failure), 1 - campaign[_PROTECTED, a]
        protects = gained > 0 and unprotected > 1e-9
        groups[VACCINATION, a] = -log1p(-gained / unprotected) if protects else 0.0
        campaign[_VACCINATED, a] = (campaign[_VACCINATED, a] + given) * lasting
        campaign[_PROTECTED, a] = (campaign[_PROTECTED, a] + gained) * lasting
