"""Messages in the page's terms: labels for keys and flags, and percentages for shares."""

from collections.abc import Mapping

from epiecon.explorer.controls import controls, controls_beside
from epiecon.messages import Voice
from epiecon.report.text.field_labels import label_of
from epiecon.scenario.settings import Problem


class FormVoice(Voice):
    """Speaks of the page's fields. `flags` has the label of each field that stands for a flag."""

    def __init__(self, flags: Mapping[str, str] = {}) -> None:
        self._flags = flags

    def flag(self, name: str) -> str:
        return f"“{self._flags[name]}”" if name in self._flags else super().flag(name)

    def key(self, name: str) -> str:
        known = controls()
        tables = (known["sections"] | known["levers"] | known["models"]).values()
        every = [*known["general"], *(control for table in tables for control in table["fields"])]
        return next((f"“{one['label']}”" for one in every if one["key"] == name), name)

    def share(self, value: float) -> str:
        return f"{100 * value:.10g}%"

    def either(self, in_a_file: str, in_a_form: str = "") -> str:
        return in_a_form


def explained(problem: Problem, subject: str = "") -> str:
    """Return a problem as a sentence to stand beside its field."""
    key = problem.key
    if not key or isinstance(key[-1], int):
        return f"{'This phase' if key else 'The scenario'} {problem.text}"
    control = controls_beside(key).get(key[-1], {})
    return f"{subject or control.get('label') or label_of(key[-1])} {problem.text}"
