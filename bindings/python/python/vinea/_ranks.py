"""The ranks of an mpi4py communicator. mpi4py is imported only when one is given."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native

Result = TypeVar("Result")


class Link:
    """Short messages on a communicator that nobody else uses."""

    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        self.comm = comm
        self._byte = MPI.BYTE
        self._status = MPI.Status()

    def send(self, to: int, part: bytes) -> None:
        """Sends one, and may wait until it is received."""
        self.comm.Send([part, self._byte], to, 0)

    def poll(self, source: int) -> int | None:
        """The length of the next one from a rank, if that has arrived."""
        if not self.comm.Iprobe(source, 0, self._status):
            return None
        return int(self._status.Get_count(self._byte))

    def receive(self, source: int, length: int) -> bytes:
        """The one that `poll` has found."""
        part = bytearray(length)
        self.comm.Recv([part, self._byte], source, 0)
        return bytes(part)


@functools.cache
def _key() -> int:
    """The attribute under which a communicator keeps Vinea's duplicate, for as long as it lives."""
    from mpi4py import MPI

    return int(MPI.Comm.Create_keyval(delete_fn=lambda _, __, kept: kept[0].comm.Free()))


def ranks_of(comm: Any) -> _native.Ranks | None:
    """The ranks of a communicator, if one is given. It is collective the first time."""
    if comm is None:
        return None
    kinds = {(kind.__module__, kind.__name__) for kind in type(comm).__mro__}
    if ("mpi4py.MPI", "Intracomm") not in kinds or not comm:
        raise TypeError(f"comm must be a communicator of mpi4py, not {type(comm).__name__}")
    if comm.Get_attr(_key()) is None:
        link = Link(comm.Dup())
        comm.Set_attr(_key(), (link, _native.Ranks(link, comm.Get_rank(), comm.Get_size())))
    ranks: _native.Ranks = comm.Get_attr(_key())[1]
    return ranks


def on_first(ranks: _native.Ranks | None, action: Callable[[], Result]) -> Result | None:
    """Does something on rank 0 alone, such as writing a file. If it fails there, it does on all."""
    if ranks is None:
        return action()
    return ranks.together(action if ranks.rank == 0 else lambda: None)
