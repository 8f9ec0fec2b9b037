"""A scenario's disease is defined by this model, so the translation is direct."""

from epiecon.models._shared.disease import Course
from epiecon.models.augmented_seir.dynamics import State
from epiecon.models.augmented_seir.measures import Conventions
from epiecon.models.augmented_seir.parameters import Options
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.sections import Population


def conventions_of(scenario: Scenario, options: Options) -> Conventions:
    """Return how a scenario's levers are read: for `replay` as well as for `compare`."""
    return Conventions(
        contacts_per_day=float(scenario.population.contacts_per_day),
        import_rate=scenario.population.import_rate,
        output_per_contact=float(options.output_per_contact),
        printed_tracing=options.tracing_formula == "printed",
        waning=scenario.disease.waning_rate,
    )


def starting_state(course: Course, population: Population) -> State:
    """Return day 0, on the disease's growth path."""
    return State(
        susceptible=population.susceptible_share,
        latent=course.latent,
        silent=course.silent,
        ill=course.ill,
        immune=float(population.immune_share),
    )
