"""A virtual display with one Python program on it, worked with xdotool.

The viewer logs its frames and where its controls are, so nothing here depends on the layout or on
how fast the machine is.
"""

import os
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

WIDTH = 1280
HEIGHT = 800
PATIENCE = 90


def eventually(what: str, found: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (result := found()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


class Desktop:
    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory()
        screen = ["-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", self.folder.name]
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", *screen],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.environment = {**os.environ, "DISPLAY": f":{int(self.server.stdout.readline())}"}
        self.program: subprocess.Popen[str] | None = None
        self.log: list[str] = []

    def __enter__(self) -> "Desktop":  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        if self.program is not None:
            self.program.kill()
            self.program.wait()
        self.server.terminate()
        self.server.wait()
        self.folder.cleanup()
        print(*self.log[-40:], sep="")

    def launch(self, *arguments: object) -> None:
        """Starts a program, whose output goes into the log, and waits for its first picture."""
        self.program = subprocess.Popen(
            [sys.executable, "-u", *(textwrap.dedent(str(argument)) for argument in arguments)],
            env={**self.environment, "VINEA_LOG": "vinea=debug"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        threading.Thread(target=self._read, daemon=True).start()
        self.logged(", current")

    def _read(self) -> None:
        for line in self.program.stdout:
            self.log.append(line)

    def logged(self, text: str) -> str:
        """What follows a text in the last line of the log that has it."""
        line = eventually(text, lambda: next((x for x in self.log[::-1] if text in x), None))
        return line.partition(text)[2].strip()

    def count(self, text: str) -> int:
        return sum(text in line for line in self.log)

    def xdotool(self, arguments: str) -> None:
        subprocess.run(["xdotool", *arguments.split()], env=self.environment, check=True)

    def act(self, arguments: str) -> None:
        """Does something, and waits for the frames that take it in."""
        before = self.count("frame in")
        self.xdotool(arguments)
        eventually(arguments, lambda: self.count("frame in") >= before + 2)

    def point_at(self, control: str) -> tuple[int, int]:
        x, y = map(int, self.logged(f"landmark {control} at ").split())
        self.act(f"mousemove {x} {y}")
        return x, y

    def click(self, control: str) -> None:
        self.point_at(control)
        self.xdotool("click 1")

    def quit(self) -> None:
        self.xdotool("search --sync --name Vinea windowfocus --sync key ctrl+q")

    def pixels(self) -> np.ndarray:
        raw = np.fromfile(Path(self.folder.name) / "Xvfb_screen0", np.uint8)
        return raw[-WIDTH * HEIGHT * 4 :].reshape(HEIGHT, WIDTH, 4)[..., 2::-1]

    def status(self) -> int:
        return self.program.wait(PATIENCE)
