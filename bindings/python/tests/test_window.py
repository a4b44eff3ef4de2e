"""The window, on a virtual display."""

import signal

import pytest

import vinea
from desktop import Desktop, eventually
from samples import ROOT, colourful

START = """
import time, numpy as np, vinea
view = vinea.Grid({"a": np.arange(27.0).reshape(3, 3, 3)}).view("a")
"""


def test_the_heat_example_is_steered_and_stopped(desktop: Desktop) -> None:
    desktop.launch(ROOT / "bindings/python/examples/heat.py", "--steps", 10**8)
    eventually("the picture", lambda: colourful(desktop.pixels()[100:500, 400:1100]) > 0.02)
    x, y = desktop.point_at("power")
    desktop.act("mousedown 1")
    desktop.act(f"mousemove {x - 60} {y}")
    desktop.act(f"mousemove {x - 120} {y}")
    desktop.act("mouseup 1")
    moved_at = int(desktop.logged("the solver is at step "))
    eventually("steps", lambda: int(desktop.logged("the solver is at step ")) > moved_at + 2)
    desktop.click("Stop")
    assert desktop.status() == 0
    assert desktop.logged("finished after").endswith("at power 0")


def test_a_loop_is_stopped_and_a_second_window_holds(desktop: Desktop) -> None:
    code = """
with vinea.watch(view) as live:
    while live.show():
        time.sleep(0.005)
print("stopped")
with vinea.watch(view, hold=True) as live:
    print("holding")
print("closed")
"""
    desktop.launch("-c", START + code)
    desktop.click("Stop")
    desktop.logged("holding")
    before = desktop.count(", current")
    eventually("the second window", lambda: desktop.count(", current") > before)
    assert desktop.count("closed\n") == 0
    desktop.quit()
    assert desktop.status() == 0


def test_the_window_lives_through_a_long_step_which_ctrl_c_ends(desktop: Desktop) -> None:
    code = """
def solve(live):
    live.show()
    try:
        while True:
            pass
    finally:
        print("the solver has tidied up")
vinea.run(solve, view)
"""
    desktop.launch("-c", START + code)
    before = eventually(
        "a picture", lambda: colourful(desktop.pixels()) > 0.1 and [desktop.pixels()]
    )
    desktop.act("mousemove 700 400")
    desktop.act("mousedown 1")
    desktop.act("mousemove 780 430")
    desktop.act("mousemove 860 460")
    eventually("a turn", lambda: (desktop.pixels() != before[0]).mean() > 0.05)
    desktop.program.send_signal(signal.SIGINT)
    assert desktop.status() == -signal.SIGINT
    desktop.logged("the solver has tidied up")


@pytest.mark.parametrize(
    "waiting",
    [
        "view.show()",
        "vinea.read('flow.pvd').view().show()",
        "vinea.watch(view, paused=True).show()",
    ],
)
def test_ctrl_c_ends_a_wait(desktop: Desktop, series: vinea.Mesh, waiting: str) -> None:
    code = f"""
try:
    {waiting}
except KeyboardInterrupt:
    print("interrupted, with a volume of", view.measure().measure)
"""
    desktop.launch("-c", START + code)
    eventually("the picture", lambda: colourful(desktop.pixels()) > 0.1)
    desktop.program.send_signal(signal.SIGINT)
    assert desktop.status() == 0
    assert float(desktop.logged("interrupted, with a volume of")) == pytest.approx(8)
