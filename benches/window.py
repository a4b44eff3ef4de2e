"""Prints the viewer's frame times while it is orbited and dragged, under Xvfb.

Needs Xvfb and xdotool, and the packages gmsh, numpy and vtk.

    python -B benches/window.py target/release/vinea [SIZE]
"""

import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import bored_cube

SECONDS = 8
FRAME = re.compile(r"frame in ([\d.]+)(.?s), extracted in ([\d.]+)(.?s)")
MILLISECONDS = {"ns": 1e-6, "µs": 1e-3, "ms": 1, "s": 1e3}
# The viewer's options, and the control that is dragged.
TASKS = {
    "Orbiting a clipped surface": ("--clip-plane=1,0,0,0", "picture"),
    "Dragging its plane": ("--clip-plane=1,0,0,0", "clip knob 0"),
    "Orbiting an isosurface": ("--level=0", "picture"),
    "Dragging its level": ("--level=0", "histogram"),
}


def xdotool(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True, timeout=30)


def drag(log: Path, control: str) -> list[tuple[float, float]]:
    """The drawing and extraction times of the frames during a drag to and fro."""
    deadline = time.monotonic() + 120
    while ", current" not in log.read_text():
        if time.monotonic() > deadline:
            sys.exit("the viewer shows nothing")
        time.sleep(0.5)
    time.sleep(3)
    x, y = map(int, re.findall(f"{control} at (\\d+) (\\d+)", log.read_text())[-1])
    y += 200 * (control == "picture")
    for words in ("mousemove", x, y), ("mousedown", 1), ("mousemove", x + 9, y):
        xdotool(*words)
        time.sleep(1.5)
    before, start = len(FRAME.findall(log.read_text())), time.monotonic()
    while (elapsed := time.monotonic() - start) < SECONDS:
        xdotool("mousemove", x + round(40 * math.sin(2 * elapsed)), y)
        time.sleep(0.03)
    frames = FRAME.findall(log.read_text())[before:]
    xdotool("mouseup", 1)
    return [
        (float(drawn) * MILLISECONDS[unit], float(extracted) * MILLISECONDS[its_unit])
        for drawn, unit, extracted, its_unit in frames
    ]


def measure(command: list[str], control: str) -> str:
    with tempfile.NamedTemporaryFile() as log:
        viewer = subprocess.Popen(command, stderr=log)
        try:
            frames = drag(Path(log.name), control)
        finally:
            viewer.kill()
    drawn, extracted = map(median, zip(*frames, strict=True))
    extraction = "" if control == "picture" else f"{extracted:.0f} ms"
    return f"{drawn:.0f} ms | {extraction} | {len(frames) / SECONDS:.0f}"


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    size = float(sys.argv[2]) if sys.argv[2:] else 0.032
    start = [sys.argv[1], str(bored_cube.tetrahedra(bored_cube.CACHE, size))]
    screen = "Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 1280x800x24"
    with subprocess.Popen(screen.split(), stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            display = f":{server.stdout.readline().strip()}"
            os.environ.update(DISPLAY=display, VINEA_LOG="vinea=debug")
            print("| Task | Frame | Extraction | Frames a second |\n|---|--:|--:|--:|")
            for task, (option, control) in TASKS.items():
                row = measure([*start, "--field=pressure", option], control)
                print(f"| {task} | {row} |", flush=True)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
