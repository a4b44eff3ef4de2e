"""Threads, forks, the command, and what the package promises about itself."""

import doctest
import inspect
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vinea
from samples import ROOT, SMALL, python


def test_other_threads_run_during_work() -> None:
    """With so long an interval, this thread never gives the interpreter away unless Vinea does."""
    grid = vinea.Grid(shape=(30, 30, 30))
    lent = grid._data.lend()
    may_run = threading.Event()
    has_run = threading.Event()
    thread = threading.Thread(target=lambda: may_run.wait() and has_run.set())
    thread.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        may_run.set()
        for _ in range(1000):
            lent.range("sin(x * y * z)")
            if has_run.is_set():
                break
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        thread.join()


def test_threads_share_a_mesh(mesh: vinea.Mesh) -> None:
    def work(distance: float) -> tuple[float, bytes]:
        return mesh.slice("x", distance).area, mesh.view("T").picture(SMALL).tobytes()

    with ThreadPoolExecutor(3) as pool:
        areas, pictures = zip(*pool.map(work, np.linspace(0.1, 0.9, 6)), strict=True)
    assert areas == pytest.approx([1] * 6)
    assert len(set(pictures)) == 1


@pytest.mark.parametrize("before", ["pass", "work()"])
def test_a_forked_process_works_and_draws(before: str) -> None:
    code = f"""
        import multiprocessing, numpy as np, vinea
        grid = vinea.Grid({{"a": np.indices((20, 20, 20)).sum(axis=0)}})
        def work():
            return grid.isosurface("a", 9.5).area, grid.view().picture((64, 48)).tobytes()
        {before}
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(work).get(100) == work())
    """
    assert python("-c", code).stdout == "True\n"


def test_importing_starts_no_thread_and_needs_only_numpy() -> None:
    code = """
        import os, sys, numpy
        threads = len(os.listdir("/proc/self/task"))
        modules = set(sys.modules)
        import vinea
        new = {name.partition(".")[0] for name in set(sys.modules) - modules}
        print(len(os.listdir("/proc/self/task")) - threads, new - sys.stdlib_module_names - {"numpy"})
    """
    assert python("-c", code).stdout == "0 {'vinea'}\n"


def test_an_adapter_that_is_not_there_is_a_runtime_error(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("VINEA_ADAPTER", "abacus")
    code = "import vinea; vinea.Grid(shape=(2, 2)).view().picture((9, 9))"
    assert re.search("RuntimeError: .*abacus", python("-c", code).stderr)


def test_the_command(series: vinea.Mesh) -> None:
    assert python("-m", "vinea", "--version").stdout == f"vinea {vinea.__version__}\n"
    assert "48" in python("-m", "vinea", "info", "flow.pvd").stdout
    assert python("-m", "vinea", "info", "missing.vtu").returncode == 1
    assert python("-m", "vinea", "info", "--no-such-flag").returncode == 2


def test_all_that_is_public_has_a_docstring() -> None:
    for name in vinea.__all__:
        thing = getattr(vinea, name)
        assert thing.__doc__, name
        for member, value in vars(thing).items():
            if not member.startswith("_") and (callable(value) or inspect.isdatadescriptor(value)):
                assert value.__doc__, f"{name}.{member}"
    assert doctest.testmod(vinea) == (0, 4)


def test_the_stubs_match_the_extension(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("MYPYPATH", str(ROOT / "bindings/python/python"))
    settings = ROOT / "bindings/python/pyproject.toml"
    checked = python("-m", "mypy.stubtest", "vinea._native", "--mypy-config-file", settings)
    assert checked.returncode == 0, checked.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_s_code_runs(page: str, series: vinea.Mesh) -> None:
    """The blocks of a page are one program."""
    text = (ROOT / page).read_text()
    blocks = list(re.finditer(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    assert blocks
    names: dict[str, object] = {}
    for block in blocks:
        lines_before = "\n" * text.count("\n", 0, block.start(1))
        exec(compile(lines_before + block[1], str(ROOT / page), "exec"), names)  # noqa: S102
