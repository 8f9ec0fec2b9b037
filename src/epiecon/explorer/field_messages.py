"""Messages written for files and flags, put in the page's terms: labels and percentages."""

import re

from epiecon.explorer.controls import controls_beside, label
from epiecon.scenario.settings import Problem

# Advice about a file's syntax, and what to do in the page instead.
_IN_THE_PAGE = {
    r"; 1% is 0\.01": "",
    r" Shares are fractions: .*": "",
    r"leave it out": "clear it",
    r"is missing\. Add it.*": "needs a value.",
    r"Add start_date at the top of the file": "Set the start date, or give a day’s number",
    r"shorten that one with days = (\d+)": r"shorten that one to \1 days",
    r"Add isolation = \{.*?\}": "Add isolation",
    r"use \[background\]": "edit the background",
    r"Write \[low, high\], the lower number first": "Put the lower number first",
    r", without quotes": "",
    r"\bstart_date\b": "the start date",
}
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_FLAG = re.compile(r"--([a-z]+(?:-[a-z]+)*)")


def explained(problem: Problem, subject: str = "") -> str:
    """Return a problem as a sentence to stand beside its field."""
    key, text = problem
    beside = controls_beside(key)
    control = beside.get(str(key[-1]), {}) if key else {}
    named = [part for part in key if isinstance(part, str)]
    subject = subject or control.get("label") or (label(named[-1]) if named else "The scenario")
    if key and isinstance(key[-1], int):
        subject = "This phase"
    if control.get("kind") == "number" and (typed := re.match(r'is (".*?"|.{57}\.\.\.)\. ', text)):
        return f"{subject} is {typed[1]}, which is not a number. Write one such as 2.5 or 1,200."
    for pattern, instead in _IN_THE_PAGE.items():
        text = re.sub(pattern, instead, text)
    if control.get("percent"):  # every number said of a share is itself a share
        text = _NUMBER.sub(lambda share: f"{100 * float(share[0]):.10g}%", text)
    text = re.sub(r"\b[a-z]+(?:_[a-z]+)+\b", lambda k: _labelled(k[0], k[0] in beside), text)
    return f"{subject} {text}"


def _labelled(key: str, known: bool) -> str:
    return f"“{label(key)}”" if known else key


def without_flags(text: str, labels: dict[str, str]) -> tuple[str, list[str]]:
    """Name fields in place of the command line's flags, and list the fields that were named."""
    asked = []

    def field(flag: re.Match[str]) -> str:
        key = flag[1].replace("-", "_")
        if key not in labels:
            return flag[0]
        asked.append(key)
        return f"“{labels[key]}”"

    return _FLAG.sub(field, text), list(dict.fromkeys(asked))
