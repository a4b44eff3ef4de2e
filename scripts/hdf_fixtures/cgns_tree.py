"""A tree of CGNS nodes, and how it is stored in HDF5 and in ADF."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from common import h5py, np

TYPES = {"i1": "C1", "i4": "I4", "i8": "I8", "f4": "R4", "f8": "R8"}


@dataclass
class Node:
    name: str
    label: str
    # An array with the standard's first index last, or None.
    data: Any
    children: list["Node"]
    # For a link: the file, which may be empty, and the path.
    target: tuple[str, str] | None = None

    def kind(self) -> str:
        if self.target:
            return "LK"
        return "MT" if self.data is None else TYPES[self.data.dtype.str[1:]]


def characters(text: str) -> Any:
    return np.frombuffer(text.encode(), "i1")


def node(name: str, label: str, data: Any = None, *children: Node) -> Node:
    if isinstance(data, str):
        data = characters(data)
    elif isinstance(data, list):
        data = np.array(data)
        data = data.astype("i4") if data.dtype.kind == "i" else data
    return Node(name, label and f"{label}_t", data, list(children))


def link(name: str, file: str, path: str) -> Node:
    return Node(name, "", None, [], (file, path))


def write_hdf5(name: str, nodes: list[Node]) -> None:
    def add(parent: Any, child: Node) -> None:
        group = parent.create_group(child.name, track_order=True)
        group.attrs["name"] = np.array(child.name, "S33")
        group.attrs["label"] = np.array(child.label, "S33")
        group.attrs["type"] = np.array(child.kind(), "S3")
        if child.data is not None:
            group[" data"] = child.data
        if child.target:
            file, path = child.target
            group[" path"] = characters(path + "\0")
            group[" link"] = (
                h5py.ExternalLink(file, path) if file else h5py.SoftLink(path)
            )
            if file:
                group[" file"] = characters(file + "\0")
        for inner in child.children:
            add(group, inner)

    with h5py.File(name, "w", libver=("v108", "v108"), track_order=True) as root:
        root.attrs["name"] = np.array("HDF5 MotherNode", "S33")
        root.attrs["label"] = np.array("Root Node of HDF5 File", "S33")
        root.attrs["type"] = np.array("MT", "S3")
        root[" format"] = characters("IEEE_LITTLE_32\0")
        for child in nodes:
            add(root, child)


class AdfWriter:
    """Version B in little-endian order, or version A in big-endian order with each array in two
    chunks, as if it had grown."""

    def __init__(self, old: bool) -> None:
        self.old = old
        self.order: Literal["big", "little"] = "big" if old else "little"
        # The header and the table of free space come first.
        self.bytes = bytearray(186 + 80)

    def number(self, value: int, width: int) -> bytes:
        if self.old:
            return b"%0*X" % (width, value)
        return value.to_bytes(width, self.order)

    def address(self, position: int | None) -> bytes:
        block, offset = (0, 4096) if position is None else divmod(position, 4096)
        return self.number(block, 8) + self.number(offset, 4)

    def structure(self, start: bytes, content: bytes, end: bytes) -> int:
        position = len(self.bytes)
        self.bytes += start + self.address(position + 16 + len(content)) + content + end
        return position

    def array(self, data: Any) -> tuple[int, int]:
        """The number of chunks, and the address of the only one or of their table."""
        data = data.astype(data.dtype.newbyteorder(self.order)).ravel()
        if not self.old or data.size < 2:
            return 1, self.structure(b"DaTa", data.tobytes(), b"dEnD")
        table = b""
        for half in np.array_split(data, 2):
            table += self.address(self.structure(b"DaTa", half.tobytes(), b"dEnD"))
            table += self.address(len(self.bytes) - 4)
        return 2, self.structure(b"DCtb", table, b"dcTE")

    def node(self, own: Node) -> int:
        position = len(self.bytes)
        self.bytes += bytes(246)
        entries = [
            child.name.ljust(32).encode() + self.address(self.node(child))
            for child in own.children
        ]
        table = self.structure(b"SNTb", b"".join(entries), b"snTE") if entries else None
        data = characters(">".join(own.target).lstrip(">")) if own.target else own.data
        shape = [] if data is None else list(reversed(data.shape))
        chunks, start = self.array(data) if shape and math.prod(shape) else (0, None)
        fields = [
            b"NoDe" + (own.name.ljust(32) + own.label.ljust(32)).encode(),
            b"%08X%08X" % (len(entries), len(entries)) + self.address(table),
            own.kind().ljust(32).encode() + b"%02X" % len(shape),
            *(self.number(length, 8) for length in (shape + [0] * 12)[:12]),
            b"%04X" % chunks + self.address(start) + b"TaiL",
        ]
        self.bytes[position : position + 246] = b"".join(fields)
        return position


def write_adf(name: str, nodes: list[Node], old: bool = False) -> None:
    out = AdfWriter(old)
    root = out.node(Node("ADF MotherNode", "Root Node of ADF File", None, nodes))
    date = b"Thu Jan  1 00:00:00 1970".ljust(28)
    addresses = [root, len(out.bytes) - 1, 186, None]
    fields = [
        b"\xc0\xa8\xa3\xa9ADF Database Version " + (b"A02011>" if old else b"B02012>"),
        b"AdF0" + date + b"AdF1" + date + b"AdF2" + (b"BB" if old else b"LL"),
        b"AdF3010204080408080808080808",
        b"AdF4" + b"".join(map(out.address, addresses)) + b"AdF5",
        b"fCbt" + out.address(None) * 6 + b"Fcte",
    ]
    out.bytes[: 186 + 80] = b"".join(fields)
    Path(name).write_bytes(out.bytes)
