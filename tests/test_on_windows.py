"""Windows, by mocking what its documentation says that it does. No Windows machine ran these."""

import ast
import codecs
import errno
import io
import pathlib
import sys
import threading
from concurrent.futures import Future

import pandas as pd
import pytest

import epiecon
from epiecon import files, report
from epiecon.analysis.execution.executor import Executor
from epiecon.cli import terminal
from epiecon.report.output.files import _file_for_each
from report.stand_ins import CHEAP, MASKS, case, compare

COMPARE = ("compare", "--model", "sir_solow")
NAMES = ["Карантин", "Zamknięcie szkół", "Fermeture d’écoles"]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Access is denied")


@pytest.fixture
def hold_open(monkeypatch):
    """As Excel does: a file that is open can be neither moved nor replaced (MoveFileEx)."""
    monkeypatch.setattr(files, "_PAUSES", (0, 0))

    def hold(name, folder, refuses=lambda source, target: True):
        def replace(source, target, real=pathlib.Path.replace):
            if target.resolve() == (folder / name).resolve() and refuses(source, target):
                denied()
            return real(source, target)

        monkeypatch.setattr(pathlib.Path, "replace", replace)

    return hold


def after_the_check(source, target):
    return source != target


@pytest.mark.parametrize("name", files.OUTPUTS)
def test_an_open_file_is_named_before_any_computing(cli, tmp_path, hold_open, name):
    report.write_outputs(case("run"), out := tmp_path / "epiecon-out")
    before = contents(out)
    hold_open(name, out)
    done = cli(*COMPARE)
    assert (done.code, done.out, contents(out)) == (2, "", before)
    assert f"Close {name}" in done.err
    assert "Running" not in done.err


@pytest.mark.parametrize("name", files.OUTPUTS)
@pytest.mark.parametrize("earlier", [True, False])
def test_a_file_opened_at_the_last_moment_mixes_no_runs(tmp_path, hold_open, name, earlier):
    if earlier:
        report.write_outputs(case("run"), tmp_path)
    before = contents(tmp_path)
    hold_open(name, tmp_path, after_the_check)
    with pytest.raises(epiecon.InputError, match=f"Close {name}"):
        report.write_outputs(case("one_of_each"), tmp_path)
    assert contents(tmp_path) == before


def test_a_file_opened_during_the_job_costs_neither_result(cli, tmp_path, hold_open):
    report.write_outputs(case("run"), out := tmp_path / "epiecon-out")
    before = contents(out)
    hold_open("summary.csv", out, after_the_check)
    done = cli(*COMPARE)
    (aside,) = out.glob("new-*")
    assert (done.code, contents(out)) == (2, before)
    assert aside.name in done.err
    assert len(epiecon.load_result(aside / "result.nc").summary) == 8


def test_a_virus_scanner_is_waited_for(tmp_path, hold_open):
    busy = iter([True, True, False])
    hold_open("a.txt", tmp_path, lambda *_: next(busy))
    files.write_file(tmp_path / "a.txt", "whole")
    assert contents(tmp_path) == {"a.txt": b"whole"}


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    """`tempfile` takes the refusal for a clash of names, and tries again (cpython#66305)."""
    tries = []
    with monkeypatch.context() as patch:
        patch.setattr(pathlib.Path, "open", lambda *call: denied(tries.append(call)))
        with pytest.raises(epiecon.InputError, match="Access is denied"):
            files.require_writable(tmp_path / "new")
    assert len(tries) == 1


def test_a_drive_that_is_not_there_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pathlib.Path, "exists", lambda _: False)
        with pytest.raises(epiecon.InputError, match="Cannot write to"):
            files.require_writable(tmp_path / "Z" / "out")


def test_a_folder_is_called_a_folder_though_opening_it_is_only_denied(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pathlib.Path, "open", denied)
        with pytest.raises(epiecon.InputError, match="is a folder"):
            files.read_bytes(tmp_path, 100)


@pytest.mark.parametrize("name", ["12:30.csv", "why?.csv", "aux.csv", "COM1", "end.", "end "])
def test_a_name_that_windows_forbids_is_refused(tmp_path, monkeypatch, name):
    """With a colon, Windows would write to a hidden stream of the file "12"."""
    monkeypatch.setattr(files, "WINDOWS", True)
    for path in (tmp_path / name, tmp_path / name / "a.csv"):
        with pytest.raises(epiecon.InputError):
            files.write_file(path, "")
    files.write_file(tmp_path / "auxiliary.v2.csv", "")
    assert [file.name for file in tmp_path.iterdir()] == ["auxiliary.v2.csv"]


def test_each_chart_gets_a_file_of_its_own_whatever_its_name():
    named = _file_for_each(pathlib.Path("c.svg"), ["a/b", "A:b", "deaths"])
    assert list(map(str, named)) == ["c-a_b.svg", "c-A_b_.svg", "c-deaths.svg"]


def test_csv_files_tell_excel_their_encoding_when_it_matters(tmp_path):
    result = compare(dict.fromkeys(NAMES, MASKS), [CHEAP])
    report.write_outputs(result, tmp_path)
    result.export(tmp_path / "export.csv")
    for file in tmp_path.glob("*.csv"):
        assert file.read_bytes().startswith(codecs.BOM_UTF8)
        table = pd.read_csv(file)
        assert (list(table), list(table["policy"][1:])) == (list(result.summary), NAMES)
    case("one_of_each").export(tmp_path / "plain.csv")
    assert (tmp_path / "plain.csv").read_bytes().isascii()


@pytest.mark.parametrize("windows", [True, False])
def test_redirected_output_is_utf8_under_a_code_page(tmp_path, monkeypatch, windows):
    with (tmp_path / "out").open("w", encoding="cp1252") as out, monkeypatch.context() as patch:
        patch.setattr(files, "WINDOWS", windows)
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", out)
        terminal.prepare_streams()
        print(*NAMES[:2], sep="\n", flush=True)
        terminal.tell(NAMES[2])
    assert (tmp_path / "out").read_text(encoding="utf-8").splitlines() == NAMES


def test_a_closed_pipe_is_known_by_einval():
    class Closed(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with pytest.raises(BrokenPipeError):
        print("row", file=terminal._WindowsPipe(Closed(), "utf-8"), flush=True)


def test_the_classic_console_gets_no_escapes_and_no_leftovers(monkeypatch):
    class Console(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", console := Console())
    terminal.ProgressLine()("Running a model with a long name " * 5, 1, 2)
    terminal.tell("Done.")
    line = ""
    for written in console.getvalue().removesuffix("\n").split("\r"):
        assert len(written) < 80
        line = written + line[len(written) :]
    assert "Running" in console.getvalue()
    assert "\x1b" not in console.getvalue()
    assert line.rstrip() == "Done."


def test_ctrl_c_is_heard_while_a_batch_runs(monkeypatch):
    """Ctrl-C arrives only once a wait for a lock is over (cpython#125541)."""
    real, caller = threading.Condition.wait, threading.current_thread()
    started = []

    def wait(condition, timeout=None):
        if threading.current_thread() is not caller or not started:
            return real(condition, timeout)
        assert timeout is not None
        assert timeout < 1
        raise KeyboardInterrupt

    def submit(*_):
        started.append(Future())
        return started[-1]

    with Executor(1) as executor, monkeypatch.context() as patch:
        patch.setattr(executor._pool, "submit", submit)
        patch.setattr(threading.Condition, "wait", wait)
        with pytest.raises(KeyboardInterrupt):
            executor.map(abs, [1])


def test_the_source_never_relies_on_the_default_encoding_or_on_posix():
    """Each of these works here, and fails or garbles on Windows."""
    faults = []
    for file in pathlib.Path(epiecon.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                name, given = node.func.attr, {keyword.arg for keyword in node.keywords}
                least = {"read_text": 1, "write_text": 2}.get(name, 0)
                unnamed = len(node.args) < least and "encoding" not in given
                if unnamed and file.name != "limits.py":  # which reads Linux's own digits
                    faults.append((file.name, node.lineno))
                if name in ("TemporaryFile", "NamedTemporaryFile", "mkstemp", "getuid", "killpg"):
                    faults.append((file.name, node.lineno))
    assert faults == []
