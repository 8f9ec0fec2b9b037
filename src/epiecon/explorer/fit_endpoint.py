"""From an uploaded table of deaths to a scenario that starts where it ends."""

import inspect
import re
import secrets
from collections.abc import Iterator
from functools import cache
from math import isclose
from typing import Any, get_args, get_type_hints

from epiecon.analysis.fitting.fit import fit
from epiecon.analysis.fitting.populations import from_files
from epiecon.data.deaths import list_places, read_deaths
from epiecon.data.options import ReadOptions, Upload
from epiecon.errors import InputError
from epiecon.explorer.controls import Control, label
from epiecon.explorer.drafts import Draft, draft_of
from epiecon.explorer.field_messages import without_flags
from epiecon.explorer.streaming import Event
from epiecon.report.blocks import Block, Folded, Points
from epiecon.report.output.html import blocks_html
from epiecon.report.page import page_of
from epiecon.report.text.numbers import money
from epiecon.results.fit import Fit
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.sections import SCALED_WITH_POPULATION
from epiecon.scenario.settings import Settings

_MOST_UPLOADS = 2
_SAME_PLACE_WITHIN = 0.05
_FOR_OTHER_TABLES = ("mobility", "employment", "contact")
_LABELS = {"place": "Place", "until": "Last date", "population": "Population"}


class TableQuestion(Settings):
    """An upload, by the token that it was given, and settings for what it leaves open."""

    upload: str
    options: dict[str, str] = {}  # noqa: RUF012

    def read_options(self) -> ReadOptions:
        """Return the settings. Several conditions in `where` are separated by semicolons."""
        if unknown := set(self.options) - {control["key"] for control in reading_controls()}:
            raise InputError(f"{min(unknown)} is not a setting for reading a table.")
        given: dict[str, Any] = {key: text for key, text in self.options.items() if text.strip()}
        conditions = given.pop("where", "").split(";")
        return ReadOptions(**given, where=tuple(filter(None, map(str.strip, conditions))))


class FitQuestion(TableQuestion):
    """The draft gives the disease's durations and fatality rate, and the prices."""

    draft: Draft
    place: str | None = None
    until: str | None = None
    population: float | None = None


@cache
def reading_controls() -> list[Control]:
    """Describe the settings that settle an ambiguous table of deaths."""
    about = dict(re.findall(r"^ +(\w+): (.+)$", inspect.getdoc(ReadOptions) or "", re.MULTILINE))
    about["where"] = "Keep only rows with COLUMN=VALUE or COLUMN!=VALUE; put ; between several."
    return [
        {
            "key": key,
            "label": label(key),
            "about": about.get(key, ""),
            "choices": [choice for option in get_args(kind) for choice in get_args(option)],
        }
        for key, kind in get_type_hints(ReadOptions).items()
        if not key.startswith(_FOR_OTHER_TABLES)
    ]


class Uploads:
    """The last few files, held in memory only. A file's name is a label, never a path."""

    def __init__(self) -> None:
        self._held: dict[str, Upload] = {}

    def keep(self, name: str, content: bytes) -> str:
        """Hold a file, and return the token by which to ask for it."""
        token = secrets.token_hex(16)
        newest = [*self._held.items(), (token, Upload(name, content))]
        self._held = dict(newest[-_MOST_UPLOADS:])
        return token

    def places(self, question: TableQuestion) -> Iterator[Event]:
        """Name the places in an upload."""
        upload = self._upload(question)
        try:
            yield {"places": list_places(upload, question.read_options())}
        except InputError as error:
            yield _asking(error)

    def fit(self, question: FitQuestion) -> Iterator[Event]:
        """Fit one place, and give its sentences, its charts and its scenario."""
        scenario, upload = question.draft.scenario(), self._upload(question)
        try:
            options = question.read_options()
            place, until = question.place, question.until
            population = question.population
            if population is None:  # never the scenario's, which is likely another place's
                series = read_deaths(upload, place=place, until=until, options=options)
                population = from_files(series, None)
                if population is None:
                    raise InputError(
                        f"The file has no population for {series.place}. Fill in --population."
                    )
            result = fit(
                upload,
                population=population,
                place=place,
                until=until,
                scenario=scenario,
                reading=options,
            )
        except InputError as error:
            yield _asking(error)
        else:
            yield {"fit": _shown(result) | {"scaled": _scaled_totals(scenario, result.population)}}

    def _upload(self, question: TableQuestion) -> Upload:
        if (upload := self._held.get(question.upload)) is None:
            raise InputError("The explorer no longer holds that file. Press Fit to send it again.")
        return upload


def _scaled_totals(scenario: Scenario, population: int) -> dict[str, Any] | None:
    """Offer the stated totals at the same amount a head: one place's GDP would misprice another."""
    economy, ratio = scenario.economy, population / scenario.population.size
    stated = [key for key in SCALED_WITH_POPULATION["economy"] if key in economy.model_fields_set]
    if not stated or isclose(ratio, 1, rel_tol=_SAME_PLACE_WITHIN):
        return None
    totals = {key: float(f"{getattr(economy, key) * ratio:.3g}") for key in stated}
    said = (f"{label(key)}: {money(total, economy.currency)}" for key, total in totals.items())
    return {"totals": totals, "offer": f"Scale my totals to this population ({'; '.join(said)})"}


def _in_labels(text: str) -> tuple[str, list[str]]:
    labels = _LABELS | {control["key"]: control["label"] for control in reading_controls()}
    return without_flags(text, labels)


def _asking(error: InputError) -> Event:
    text, fields = _in_labels(str(error))
    return {"asking": {"text": text, "fields": fields}}


def _shown(result: Fit) -> dict[str, Any]:
    page = page_of(result)
    headline, warnings, guesses = (
        [_in_labels(text)[0] for text in texts]
        for texts in (page.headline(), result.warnings, result.guesses)
    )
    warnings = [text for text in warnings if text not in headline]
    blocks: list[Block] = [Points(warnings, "Warnings")] if warnings else []
    blocks += [draw() for draw in page.charts().values()]
    if guesses:
        blocks.append(Folded("How the file was read", [Points(guesses)]))
    return {
        "title": f"{result.place}, {page.subtitle()}",
        "headline": headline,
        "details": blocks_html(blocks),
        "draft": result.scenario and draft_of(result.scenario),
    }
