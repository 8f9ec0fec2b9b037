"""Berger, Herkenhoff and Mongey's model: quarantine that depends on what is known about you."""

from typing import TYPE_CHECKING

from epiecon.models.protocol import PaperRun, PublishedModel, Support
from epiecon.models.targeted_quarantine.experiment import run_experiment
from epiecon.models.targeted_quarantine.parameters import Options, Parameters
from epiecon.models.targeted_quarantine.translation import Translation
from epiecon.scenario.scenario import Scenario

if TYPE_CHECKING:
    from epiecon.data.inputs import PaperInputs

_LEVERS = {
    "distancing": Support(
        "extended", "All but the immune enter a quarantine just strict enough to give the cut"
    ),
    "masks": Support("extended", "Lower chances of infection at a meeting"),
    "isolation": Support("extended", "Known cases transmit less"),
    "mass_testing": Support("native", "Random tests of people whose status is unknown"),
    "tracing": Support("unavailable", "It keeps no record of who met whom"),
    "vaccination": Support("native", "The uninfected become immune at a constant rate"),
    "triggers": Support("extended", "Distancing is switched by the known cases"),
    "imports": Support("extended", "A constant hazard of infection from outside"),
}


class TargetedQuarantine(PublishedModel):
    """An SEIR model whose 13 states record health, quarantine and what tests have shown."""

    name = "targeted_quarantine"
    paper = "berger"
    citation = (
        "Berger, Herkenhoff and Mongey (2020). "
        "An SEIR Infectious Disease Model with Testing and Conditional Quarantine."
    )
    brings = "what is known about each person; quarantine that depends on it"
    levers = _LEVERS
    options = Options
    parameters = Parameters

    def calibrate(self, scenario: Scenario, options: Options) -> Translation:
        """Match the scenario's disease and population."""
        return Translation.of(scenario, options)

    def run(self, parameters: Parameters, seed: int, inputs: "PaperInputs") -> PaperRun:
        """Run the paper's hourly model, which needs neither a seed nor data."""
        return run_experiment(parameters)


MODEL = TargetedQuarantine()
