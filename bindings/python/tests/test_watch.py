"""A solver's frames, with no window."""

import base64
import csv
import io
from pathlib import Path

import numpy as np
import pytest
from jupyter_client.manager import KernelManager

import vinea
from samples import ROOT, SMALL, colourful, movie_frames, pixels, python


def frames(folder: str) -> list[np.ndarray]:
    return [pixels(path) for path in sorted(Path(folder).glob("*.png"))]


def test_frames_follow_the_arrays_and_end_with_the_last_state(mesh: vinea.Mesh) -> None:
    view = mesh.view("T", range=(0, 12)).settings(size=SMALL)
    with vinea.watch(view, frames="out", every=2) as live:
        for step in range(4):
            mesh["T"][:] += 1
            assert live.show(time=step) is True
    greens = [frame[80, 110, 1] for frame in frames("out")]
    assert len(greens) == 3
    assert greens[0] < greens[1] < greens[2]
    with pytest.raises(ValueError, match="closed"):
        live.show()


def test_a_movie_has_each_step_once_and_survives_an_exception(mesh: vinea.Mesh) -> None:
    view = mesh.view("T", range=(0, 12)).settings(size=SMALL)

    def solve(live: vinea.Live) -> None:
        for _ in range(3):
            mesh["T"] = mesh["T"] + 1
            live.show()

    vinea.run(solve, view, "whole.gif")
    assert len(movie_frames("whole.gif")) == 3
    with pytest.raises(ZeroDivisionError), vinea.watch(view, "part.gif") as live:
        solve(live)
        raise ZeroDivisionError
    assert len(movie_frames("part.gif")) == 3


def test_measurements_plots_and_extracts_are_written(mesh: vinea.Mesh) -> None:
    view = mesh.view("T").settings(size=SMALL)
    log = {"heat": "T", "skin": ("T", "boundary"), "middle": (view.slice("z", 0.25), "cut")}
    with vinea.watch(view, "out", every=1, log=log, extracts=True) as live:
        for time in (0.5, 1.0):
            mesh["T"][:] *= live.parameter("growth", 2, 0, 5)
            live.plot("residual", 1 / time)
            live.show(time)
    rows = list(csv.DictReader(Path("out/measurements.csv").read_text().splitlines()))
    assert [float(row["heat integral"]) for row in rows] == pytest.approx([6, 12])
    assert float(rows[0]["skin measure"]) == pytest.approx(6)
    assert float(rows[0]["middle mean"]) == pytest.approx(4.5)
    assert "residual" in Path("out-plots.csv").read_text()
    assert vinea.read("out/frame_0001.vtp").range("T") == (0, 24)


def test_a_refined_mesh_takes_the_place_of_the_first() -> None:
    def level(n: int) -> vinea.Mesh:
        return vinea.Grid({"a": np.zeros((n + 1, n + 1))}, spacing=1 / n)

    view = level(1).view("a", edges=True).settings(size=SMALL)
    with vinea.watch(view, "out", every=1, extracts=True) as live:
        live.show()
        live.show(mesh=level(4))
    assert [vinea.read(f"out/frame_000{k}.vtp").n_cells for k in (0, 1)] == [2, 32]


def test_trouble_with_a_frame_is_a_warning_unless_strict(mesh: vinea.Mesh) -> None:
    view = mesh.view("T").settings(size=SMALL)
    with vinea.watch(view, "out", every=1) as live:
        Path("out").rmdir()
        with pytest.warns(UserWarning, match="frame_0000"):
            assert live.show()
        Path("out").mkdir()
    assert colourful(frames("out")[0]) > 0.1

    with pytest.raises(FileNotFoundError), vinea.watch(view, "gone", strict=True) as live:
        Path("gone").rmdir()
        live.show()


def test_the_environment_turns_a_window_into_frames(
    mesh: vinea.Mesh, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("VINEA_FRAMES", "out")
    assert vinea.run(lambda live: 7, mesh.view().settings(size=SMALL)) == 7
    assert len(frames("out")) == 1


def test_the_heat_example_writes_frames() -> None:
    example = python(ROOT / "bindings/python/examples/heat.py", "--frames", "out", "--steps", 3)
    assert (example.stdout, example.stderr) == ("finished after 3 steps, at power 10\n", "")
    first, _, last = frames("out")
    assert colourful(last) > colourful(first) > 0


def test_a_notebook_shows_pictures_inline_and_updates_one(tmp_path: Path) -> None:
    code = """
import numpy as np, vinea
a = np.zeros((3, 3))
view = vinea.Grid({"a": a}).view("a", range=(0, 3)).settings(size=(240, 160))
with vinea.watch(view, every=1) as live:
    for step in range(3):
        a += 1
        live.show()
view.show()
view
"""
    kernel = KernelManager(transport="ipc", connection_file=str(tmp_path / "kernel.json"))
    kernel.start_kernel()
    messages = []
    try:
        client = kernel.blocking_client()
        client.start_channels()
        client.wait_for_ready(timeout=90)
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=90)
        client.stop_channels()
    finally:
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"]

    shown = [m for m in messages if "image/png" in m["content"].get("data", {})]
    kinds = ["display_data", *["update_display_data"] * 2, "display_data", "execute_result"]
    assert [message["msg_type"] for message in shown] == kinds
    assert len({message["content"]["transient"]["display_id"] for message in shown[:3]}) == 1
    pictures = [
        pixels(io.BytesIO(base64.b64decode(m["content"]["data"]["image/png"]))) for m in shown
    ]
    greens = [picture[80, 110, 1] for picture in pictures]
    assert greens[0] < greens[1] < greens[2] == greens[4]
