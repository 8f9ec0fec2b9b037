"""Scenarios out to the limits of what is valid, far past those of `strategies`."""

from hypothesis import strategies as st

from epiecon import Scenario


def within(low, high, *edges):
    return st.sampled_from([low, high, *edges]) | st.floats(low, high)


shares = within(0.0, 1.0)
stages = within(0.05, 180.0, 3.0, 120.0) | st.floats(0.05, 15)


@st.composite
def scenarios(draw, days, size=1_000, rarest_symptoms=1e-6, **tables):
    """`days` and each further table are strategies."""
    latent, silent, ill = draw(stages), draw(stages), draw(stages)
    symptomatic = draw(within(rarest_symptoms, 1.0, 0.6))
    infected = draw(within(0.0, 1.0, 1e-4, 1e-8))
    dying = draw(within(0.0, 0.999999, 0.01, 0.99) | st.floats(0, 0.1))
    disease = {
        "r0": draw(within(0.0, 50.0, 0.5, 1.0, 1 + 1e-12, 2.5, 18.0) | st.floats(0, 8)),
        "latent_days": latent,
        "incubation_days": latent + silent,
        "infectious_days": silent + ill,
        "symptomatic_share": symptomatic,
        "relative_infectiousness": draw(within(0.0, 10.0, 0.6) | st.floats(0, 2)),
        "infection_fatality_rate": symptomatic * dying,
    }
    population = {
        "size": size,
        "infected_share": infected,
        "immune_share": (1 - infected) * draw(shares),
        "contacts_per_day": draw(within(0.1, 200.0, 4.0) | st.floats(1, 20)),
        "imports_per_day": size * draw(within(0.0, 1.0, 1.4e-6, 1e-3)),
    }
    further = {name: draw(table) for name, table in tables.items()}
    return Scenario.from_dict(
        {"days": draw(days), "disease": disease, "population": population} | further
    )


def policies(most_distancing=1.0, tracing=True, on_off=False):
    def phase(**settings):
        timing = {"start": st.integers(0, 60), "days": st.integers(0, 40) | st.integers(0, 400)}
        return st.fixed_dictionaries(settings, optional=timing)

    cut = within(0.0, most_distancing)
    levers = {
        "distancing": phase(contact_reduction=cut),
        "masks": phase(transmission_reduction=shares),
        "mass_testing": phase(share_per_day=shares),
        "vaccination": phase(share_per_day=shares),
    }
    if on_off:
        rule = {"on_above": st.floats(0.001, 0.1), "off_below": st.floats(0, 0.001)}
        levers["distancing"] |= phase(contact_reduction=cut, **rule)
    if tracing:
        levers["tracing"] = phase(
            coverage=shares,
            lookback_days=st.integers(1, 60),
            test_share_per_day=within(0.0, 1.0, 0.001),
            untested=st.sampled_from(["quarantine", "ignore"]),
            quarantine_days=st.integers(1, 120),
        )
    isolation = {"isolation": phase(effectiveness=shares)}
    some = st.fixed_dictionaries(isolation, optional=levers)
    return st.just({}) | some | st.fixed_dictionaries(isolation | levers)
