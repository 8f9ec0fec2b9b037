"""Finding the line of a key in TOML text, and saying how to mend text that is not TOML."""

import re
import tomllib
from collections.abc import Iterator
from functools import lru_cache

from epiecon.scenario.problems import number_fix
from epiecon.scenario.settings import Key

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^\\]|\\.)*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"(?:[^"\\\n]|\\[^\n])*+"?|\'[^\'\n]*+\'?|#[^\n]*',
    re.DOTALL,
)
_MOST_SYNTAX_ERRORS = 20
_BAD_NUMBER = re.compile(r"=\s*([$€£]?\s?-?\d[\d.]*(?:[, \u00a0\u202f]\d[\d.]*)*(?:\s*%)?)")
_SLIPS = (
    (r"^\s*```", "Delete this line, and the ``` that closes it."),
    (r"[“”„‘’]", 'Replace the curly quotes with straight ones (").'),
    (r"[\u00a0\u202f\u200b\ufeff]", "Retype the line: it holds an invisible space or mark."),
    (r"[−–—]", "Replace the dash with a plain minus sign (-)."),
    (r"=\s*(?!true|false)(?i:true|false|yes|no)\b", "Write true or false, in lower case."),
    (r"=\s*\d{1,4}[/.]\d{1,2}[/.]\d{1,4}", "Write a date as 2020-03-01."),
    (r"=\s*(?!\d{4}-\d\d-\d\d)\d{1,4}-\d", "Write a date as 2020-03-01."),
    (r",\s*\}", "Delete the comma before the }."),
    (r"//|;", "Start a comment with #."),
    (r"\d\s*[*/^]\s*\d", "Write the result as one number."),
    (r"=\s*-?\.\d", "Put a zero before the decimal point, as in 0.6."),
    (r"^\s*[\w-]+\s*:", "Write = between a key and its value."),
    (r"^\s*\[[^]]*\w +\w", 'Put a name with spaces in quotes, as in [policies."Short lockdown"].'),
    (r"=\s*(?!true|false|inf|nan)[^\W\d]", "Put text in straight quotes."),
    (r"=\s*[\d._]+ *(?![eE][-+\d])[^\W\d_]", "Write the number alone, without a unit."),
    (r"\{[^}]*$", "Close the { ... } on the same line."),
)


def without_text(text: str) -> str:
    """Blank out the inside of strings and comments, keeping every position and line."""

    def blank(found: re.Match[str]) -> str:
        return re.sub(r"[^\n]", " " if found[0].startswith("#") else '"', found[0])

    return _TEXT_OR_COMMENT.sub(blank, text)


def explain_syntax(error: str, text: str, source: str) -> str:
    """Name each line that is not TOML, with its fix."""
    lines = text.split("\n")
    messages: list[str] = []
    while len(messages) < _MOST_SYNTAX_ERRORS:
        place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", error)
        if place is None:
            return f"{source} is not TOML: {error[:200]}. Check the file."
        number = int(place[1]) if place[1] else len(text.rstrip().split("\n"))
        line, cause = lines[number - 1], error[: place.start()][:200]
        quoted = "".join(c if c.isprintable() else " " for c in line.strip()[:80])
        messages.append(f"{source}, line {number}: cannot read `{quoted}`. {_fix(line, cause)}")
        # Only a line that stands alone can be dropped without making errors out of the next.
        bare = without_text(line)
        if "=" not in bare or bare.count("[") + bare.count("{") != bare.count("]") + bare.count(
            "}"
        ):
            break
        lines[number - 1] = ""
        try:
            tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as later:
            error = str(later)
        else:
            break
    return "\n".join(messages)


def _fix(line: str, cause: str) -> str:
    if re.search("overwrite|twice|Duplicate|redefine", cause):
        return "This key or table is given twice. Keep one."
    bare = without_text(line[:1000])
    for number in _BAD_NUMBER.findall(bare):
        if re.search(r"[$€£%, \u00a0\u202f]|\..*\.", number) and (fix := number_fix(number)):
            return fix
    for pattern, fix in _SLIPS:
        if re.search(pattern, bare):
            return fix
    return f"{cause}. Each line must read key = value, or [section]; check this and the one before."


def line_of(key: Key, text: str) -> int | None:
    """Return the line that sets a key, or else the line of the nearest table around it."""
    lines = _key_lines(text)
    names = tuple(part for part in key if isinstance(part, str))
    for length in range(len(names), 0, -1):
        if found := lines.get(names[:length]):
            phase = next((part for part in key if isinstance(part, int)), 0)
            rows = lines.get((*names[: key.index(phase)], "{")) if phase in key else None
            return rows[phase] if rows and phase < len(rows) else found[min(phase, len(found) - 1)]
    return None


@lru_cache(maxsize=1)
def _key_lines(text: str) -> dict[tuple[str, ...], list[int]]:
    lines: dict[tuple[str, ...], list[int]] = {}
    for key, number in _assignments(text):
        lines.setdefault(key, []).append(number)
    return lines


def _assignments(text: str) -> Iterator[tuple[tuple[str, ...], int]]:
    """Yield each heading and key with its line; an inline table counts as the key "{"."""
    table: tuple[str, ...] = ()
    key: tuple[str, ...] = ()
    depth = 0
    pairs = zip(text.split("\n"), without_text(text).split("\n"), strict=True)
    for number, (line, bare) in enumerate(pairs, start=1):
        if depth == 0 and (heading := re.match(r"\s*\[\[?([^]]*)\]", bare)):
            table = _split(line[heading.start(1) : heading.end(1)])
            yield from ((table[: size + 1], number) for size in range(len(table)))
            continue
        if depth == 0 and "=" in bare:
            key = table + _split(line[: bare.index("=")])
            yield from ((key[: size + 1], number) for size in range(len(table), len(key)))
        yield from [((*key, "{"), number)] * bare.count("{")
        depth += bare.count("[") - bare.count("]")


def _split(dotted_key: str) -> tuple[str, ...]:
    try:
        node: object = tomllib.loads(f"{dotted_key} = 0")
    except ValueError:
        return ()
    names = []
    while isinstance(node, dict):
        name, node = next(iter(node.items()))
        names.append(name)
    return tuple(names)
