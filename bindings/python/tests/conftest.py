import signal
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest

import vinea
from desktop import Desktop
from samples import cube

# A shell's background job ignores Ctrl+C, and the programs that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_a_new_folder_with_no_display(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def mesh() -> vinea.Mesh:
    """The unit cube, with T = x + 2y + 3z and a flow that turns about its upright middle line."""
    points, cells = cube(4)
    x, y, z = points.T
    fields = {"T": x + 2 * y + 3 * z, "u": np.stack([0.5 - y, x - 0.5, 0 * z], axis=1)}
    return vinea.Mesh(points, tetra=cells, fields=fields)


@pytest.fixture
def series() -> vinea.Mesh:
    """Three steps at the times 0, 0.5 and 1, with T = x + t and a wind of t along x."""
    points, cells = cube(2)
    entries = []
    for step, time in enumerate((0.0, 0.5, 1.0)):
        fields = {"T": points[:, 0] + time, "u": np.broadcast_to([time, 0, 0], points.shape)}
        vinea.Mesh(points, tetra=cells, fields=fields).save(f"{step}.vtu")
        entries.append(f'<DataSet timestep="{time}" file="{step}.vtu"/>')
    collection = f"<Collection>{''.join(entries)}</Collection>"
    Path("flow.pvd").write_text(f'<VTKFile type="Collection">{collection}</VTKFile>')
    return vinea.read("flow.pvd")


@pytest.fixture
def desktop() -> Iterator[Desktop]:
    with Desktop() as desktop:
        yield desktop
