"""Every public function, and every method that takes arguments, explains them and shows a use."""

import doctest
import inspect
import re
import shutil

import pytest
from pydantic import BaseModel

import epiecon
from samples import DEATHS

FOR_AUTHORS = ("Model",)  # the manual's page on adding a model is its example


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def public_functions():
    for name in sorted(set(epiecon.__all__) - set(FOR_AUTHORS)):
        value = getattr(epiecon, name)
        if not inspect.isclass(value):
            yield pytest.param(value, id=name)
            continue
        for member, kind in vars(value).items():
            own = not member.startswith("_") and not hasattr(BaseModel, member)
            is_method = own and (isinstance(kind, classmethod) or inspect.isfunction(kind))
            if is_method and arguments(method := getattr(value, member)):
                yield pytest.param(method, id=f"{name}.{member}")


@pytest.mark.parametrize("function", list(public_functions()))
def test_it_explains_every_argument_and_its_example_runs(function, tmp_path, monkeypatch):
    text = inspect.getdoc(function)
    assert re.findall(r"(?m)^    (\w+): \S", text) == arguments(function)
    monkeypatch.chdir(tmp_path)
    shutil.copy(DEATHS, tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"epiecon": epiecon}, "example", None, 0)
    assert example.examples
    assert doctest.DocTestRunner().run(example).failed == 0
