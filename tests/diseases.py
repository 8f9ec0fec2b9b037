"""Four very different diseases that every model must match."""

from epiecon.scenario.scenario import Scenario

DISEASES = {
    "covid": {},
    "flu": {
        "r0": 1.5,
        "latent_days": 1,
        "incubation_days": 2,
        "infectious_days": 3,
        "symptomatic_share": 0.67,
        "infection_fatality_rate": 0.001,
    },
    "sars": {
        "r0": 2.7,
        "latent_days": 4.5,
        "incubation_days": 5,
        "infectious_days": 8,
        "symptomatic_share": 0.95,
        "infection_fatality_rate": 0.1,
    },
    "r0_8": {"r0": 8},
}


def scenario_for(disease, days=1000, **tables):
    """A closed population with a small seed, so that closed forms apply."""
    population = {"infected_share": 0.0002, "imports_per_day": 0}
    return Scenario.from_dict(
        {"days": days, "disease": DISEASES[disease], "population": population} | tables
    )
