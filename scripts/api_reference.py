"""Prepares the docstrings for the manual's API reference. mkdocs.yml names it."""

from itertools import takewhile

import griffe


class ForReaders(griffe.Extension):
    def on_function(self, *, func, **_):
        """Show examples as code, and a default by its value rather than a constant's name."""
        if func.docstring:
            func.docstring.value = func.docstring.value.replace("\nExample:\n", "\nExamples:\n")
        for parameter in func.parameters:
            if isinstance(parameter.default, griffe.ExprName | griffe.ExprAttribute):
                path = parameter.default.canonical_path
                if path.startswith("epiecon."):
                    constant = func.modules_collection[path]
                    if not constant.is_alias and constant.is_attribute:
                        parameter.default = constant.value

    def on_class(self, *, cls, **_):
        """List the fields in the class's docstring, each with its comment."""
        if not cls.docstring or "\nAttributes:\n" in cls.docstring.value:
            return
        fields = {m.name: comment(m) for m in cls.members.values() if is_field(m)}
        bare = ", ".join(f"`{name}`" for name, text in fields.items() if not text)
        explained = "".join(f"\n    {name}: {text}" for name, text in fields.items() if text)
        if explained:
            cls.docstring.value += f"\n\nAttributes:{explained}"
        if bare:
            cls.docstring.value += f"\n\nIt {'also has' if explained else 'has'} {bare}."


def is_field(member):
    public = not (member.is_alias or member.name.startswith("_") or member.name == "kind")
    return public and member.is_attribute and member.annotation and not member.docstring


def comment(field):
    """Return the comment beside a field or, failing that, the one above it."""
    lines = [line.strip() for line in field.module.lines[: field.lineno]]
    above = list(takewhile(lambda line: line.startswith("# "), reversed(lines[:-1])))
    return lines[-1].partition("  # ")[2] or " ".join(line[2:] for line in reversed(above))
