"""Partitioned meshes and files on real ranks, with one mpi4py under Open MPI and MPICH."""

import json
import os
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import vinea
from samples import ROOT, colourful, movie_frames, pixels

# Debian's name of each library, and the one by which mpi4py's wheel knows it.
LIBRARIES = {
    "openmpi": ("libmpi.so.40", "libmpi.so.40"),
    "mpich": ("libmpich.so.12", "libmpi.so.12"),
}


@dataclass
class Answers:
    figures: list[list[float]]
    pictures: list[np.ndarray]


def run_on(mpi: str, ranks: int, folder: Path) -> Answers:
    script = Path(__file__).with_name("ranks.py")
    # With `-m mpi4py`, an exception on one rank ends all.
    command = [
        ROOT / "scripts/mpirun-here",
        mpi,
        str(ranks),
        sys.executable,
        "-m",
        "mpi4py",
        script,
    ]
    installed, known = LIBRARIES[mpi]
    (folder / known).symlink_to(Path("/usr/lib", sysconfig.get_config_var("MULTIARCH"), installed))
    environment = {**os.environ, "MPI4PY_LIBMPI": known, "LD_LIBRARY_PATH": str(folder)}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    figures = json.loads(done.stdout)
    assert vinea.read(folder / "level.vtp").measure().measure == pytest.approx(figures[0][1])
    pictures = [pixels(folder / name) for name in ("file.png", "frames/frame_0000.png")]
    return Answers(figures, [*pictures, *movie_frames(str(folder / "file.gif"))])


@pytest.fixture(scope="module")
def alone(tmp_path_factory: pytest.TempPathFactory) -> Answers:
    return run_on("mpich", 1, tmp_path_factory.mktemp("alone"))


@pytest.mark.parametrize(("mpi", "ranks"), [("openmpi", 2), ("mpich", 3), ("openmpi", 4)])
def test_several_ranks_give_the_answers_of_one(
    mpi: str, ranks: int, alone: Answers, tmp_path: Path
) -> None:
    answers = run_on(mpi, ranks, tmp_path)
    for figures in answers.figures:
        assert figures == pytest.approx(alone.figures[0], abs=1e-10)
    assert len(answers.pictures) == 4
    for found, expected in zip(answers.pictures, alone.pictures, strict=True):
        assert colourful(found) > 0.1
        # A GIF's few colours follow from all its pixels.
        assert np.mean(np.abs(found.astype(int) - expected) > 16) < 0.001


def test_ghosts_hide_cells_without_mpi_too() -> None:
    strip = vinea.Grid(shape=(3, 2)).partition(None, ghosts=[[False], [True]])
    assert strip.measure(over="boundary").measure == pytest.approx(3)
    with pytest.raises(ValueError, match=r"ghosts has the shape \(3,\), but"):
        strip.partition(None, ghosts=[0, 0, 1])
    with pytest.raises(TypeError, match="node_numbers must be an array of whole numbers"):
        strip.partition(None, node_numbers=np.zeros((3, 2)))
