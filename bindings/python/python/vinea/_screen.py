"""Where pictures can appear: in a notebook, or in a window."""

import sys
from typing import Any


def in_notebook() -> bool:
    """Whether this runs in a Jupyter kernel. Asking must not import IPython, which is slow."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class InlinePicture:
    """One output of a notebook, which each new picture replaces."""

    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, png: bytes) -> None:
        """Shows the bytes of a PNG file."""
        from IPython.display import Image, display

        image = Image(png, format="png")
        if self._handle is None:
            self._handle = display(image, display_id=True)
        else:
            self._handle.update(image)
