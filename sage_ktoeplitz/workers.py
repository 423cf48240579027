"""
Sage on the workers of a Dask cluster.

PARI works only in the thread that started it, and Dask runs tasks in a pool of other threads. A
worker takes any ``concurrent.futures.Executor`` in the place of that pool. The one here sends each
task to a child process, which runs it in its main thread and waits for the next.

It is not a ``ProcessPoolExecutor``, for three reasons: ``multiprocessing`` lets a worker, which is
a daemon, have no children; one dead process breaks such a pool for good; and the pool unpickles
results in a thread of its own, where they may need PARI. Here the worker's event loop does that.
"""

import asyncio
import os
import pickle
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from importlib import import_module
from typing import Any

#: Each message is a pickle, after its length in this form.
_LENGTH = struct.Struct("!Q")


def _message(value: Any) -> bytes:
    """Pickle a value with Dask's own pickler, which takes lambdas and a script's functions."""
    data: bytes = import_module("cloudpickle").dumps(value)
    return _LENGTH.pack(len(data)) + data


def _exit_with_parent() -> None:
    """Wait for the end of standard input, which comes when the worker ends in whatever way."""
    os.read(0, 1)
    os._exit(0)


def _serve(descriptor: int) -> None:
    """In a child, answer each call with a pair: its result, and the error that it raised."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with socket.socket(fileno=descriptor) as channel, channel.makefile("rb") as calls:
        while header := calls.read(_LENGTH.size):
            try:
                reply = _message((pickle.loads(calls.read(*_LENGTH.unpack(header)))(), None))
            except Exception as error:  # The worker raises it again.
                reply = _message((None, error))
            channel.sendall(reply)


class _Child:
    """A process that has imported Sage, and makes one call at a time."""

    def __init__(self) -> None:
        self.channel, theirs = socket.socketpair()
        self.channel.setblocking(False)
        with theirs:
            code = f"from {__name__} import _serve; _serve({theirs.fileno()})"
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-c", code],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            )

    async def _read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size:
            if not (part := await asyncio.get_running_loop().sock_recv(self.channel, 2**20)):
                raise ConnectionResetError
            data += part
        return data

    async def ask(self, message: bytes) -> memoryview:
        """Send a message, and return the pickle that answers it."""
        await asyncio.get_running_loop().sock_sendall(self.channel, message)
        data = await self._read(_LENGTH.size)
        data += await self._read(_LENGTH.size + _LENGTH.unpack_from(data)[0] - len(data))
        return memoryview(data)[_LENGTH.size :]

    def stop(self) -> int:
        """End the process, and return its exit status."""
        with self.process, self.channel:
            self.process.kill()
        return self.process.returncode


class _Children(Executor):
    """As many children as there are calls at once, which the worker keeps to its ``nthreads``."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._idle: list[_Child] = []
        self._closed = False

    async def _call(self, function: Callable[[], Any]) -> Any:
        message = _message(function)
        while self._idle and self._idle[-1].process.poll() is not None:
            self._idle.pop().stop()
        child = self._idle.pop() if self._idle else _Child()
        try:
            reply = await child.ask(message)
        except ConnectionError:
            status = child.stop()
            raise RuntimeError(f"the process of this task died with status {status}") from None
        except asyncio.CancelledError:
            child.stop()
            raise
        self._idle.append(child)
        if self._closed:
            self.shutdown()
        result, error = pickle.loads(reply)
        if error is not None:
            raise error
        return result

    def submit(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        call = self._call(partial(function, *args, **options))
        return asyncio.run_coroutine_threadsafe(call, self._loop)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the idle children now, and each of the others after its call."""
        self._closed = True
        while self._idle:
            self._idle.pop().stop()


class SageWorkers:
    """
    A plugin for Dask's workers, with which their tasks may use all of Sage.

    Give it to ``client.register_plugin()`` before the first task. Each task then runs in the main
    thread of a process that its worker keeps. It needs no setting of Dask's. See :doc:`sweeps`.
    """

    name = "sage-workers"
    idempotent = True

    def __new__(cls) -> Any:
        """Derive from Dask's class of plugins only now, so that nothing else needs Dask."""
        try:
            plugin = import_module("distributed").WorkerPlugin
        except ModuleNotFoundError as error:
            raise ImportError("SageWorkers needs Dask: pip install distributed") from error
        return object.__new__(type(cls.__name__, (cls, plugin), {}))

    def __reduce__(self) -> tuple[Any, ...]:
        return SageWorkers, ()

    def setup(self, worker: Any) -> None:
        """Make the children the worker's default executor, and name its own pool ``threads``."""
        worker.executors.update(threads=worker.executors["default"], default=_Children())

    def teardown(self, worker: Any) -> None:
        """Give the worker its threads back."""
        worker.executors["default"].shutdown()
        worker.executors["default"] = worker.executors.pop("threads")
