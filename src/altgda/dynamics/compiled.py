"""Runs any generator as machine code, or says why it must run in Python.

The compiled function cannot be suspended, so it runs in a thread of its own and waits whenever its
buffer is full. The caller's thread records the buffer, reports progress and hears Ctrl-C.
"""

import inspect
import re
import warnings
from collections.abc import Generator
from contextlib import closing
from itertools import islice
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numpy as np
from numba import typeof
from numba.core.errors import NumbaWarning

from altgda.dynamics.compiler.inputs import frozen
from altgda.dynamics.compiler.oracle import Buffer, Parts, Pause
from altgda.dynamics.compiler.passes import UncompilableError
from altgda.dynamics.interpreted import Interpreted, rows_per_burst
from altgda.dynamics.recording import Recording
from altgda.model.arrays import Array
from altgda.model.game import MOST_HALVINGS, Game
from altgda.model.machine import COMPILES
from altgda.model.method import Method
from altgda.model.stepping import check_surplus

COMPARED = 20  # steps that are also taken in Python: too few for chaos to amplify rounding errors


class Compiled(Interpreted):
    def __init__(self, method: Method, game: Game, schedule: Array) -> None:
        super().__init__(method, game, schedule)
        if not COMPILES:
            raise UncompilableError("NUMBA_DISABLE_JIT is set")
        if not inspect.isfunction(method.definition):
            raise UncompilableError("it is not a plain function")
        self.function = frozen(method.definition, method.source).value
        self.parts = Parts(game, with_norm=method.adaptive)

        # Parameters stay arguments, so that other values of them need no other machine code.
        signature = inspect.signature(method.definition, follow_wrapped=False)
        bound = signature.bind(*method.leading, *[None] * 4, **method.parameters)
        bound.apply_defaults()
        values = [frozen(value, name).value for name, value in bound.arguments.items()]
        self.before, self.after = values[: len(method.leading)], values[len(method.leading) + 4 :]

        m, n = game.payoffs.shape
        self.rows, self.compared = rows_per_burst(game), False
        self._compile(self._arguments(self._buffer(), Pause(bool), np.zeros(n), np.zeros(m)))

    def play(self, x: Array, y: Array, recording: Recording) -> Generator[int, None, None]:
        T, yielded, buffer = len(self.schedule), 0, self._buffer()
        recording.halved_at = buffer.halved_at
        failure = UncompilableError("it stops early when compiled")
        with closing(self._bursts(buffer, x, y)) as bursts:
            for rows, error in bursts:
                steps = range(yielded + 1, min(yielded + rows, T) + 1)
                if not yielded:
                    self._compare(x, y, buffer, min(len(steps), COMPARED))
                yielded += rows
                if error:
                    failure = UncompilableError(f"at step {yielded + 1}, {error}")
                if steps:
                    self.hand_over(steps, buffer.xs, buffer.ys, buffer.products, recording)
                    yield steps[-1]
                if yielded >= T + 2:
                    break
        if yielded < T:
            raise failure
        check_surplus(self.method, self.oracle(), x, y, self.schedule, yielded - T)

    def _bursts(
        self, buffer: Buffer, x: Array, y: Array
    ) -> Generator[tuple[int, Exception | None], None, None]:
        """How many rows were filled each time, and with the last of them any error."""
        ended: SimpleQueue[tuple[bool, Exception | None]] = SimpleQueue()
        go_on: SimpleQueue[bool] = SimpleQueue()

        def pause() -> bool:
            ended.put((False, None))
            return go_on.get()

        def work() -> None:
            callback = Pause(pause)  # the game holds only its address
            try:
                self.function(*self._arguments(buffer, callback, x, y))
                ended.put((True, None))
            except Exception as error:
                ended.put((True, error))

        try:
            Thread(target=work, daemon=True).start()
            while True:
                is_last, error = ended.get()
                yield int(buffer.counts[0]), error
                if is_last:
                    return
                buffer.counts[0] = 0
                go_on.put(True)
        finally:
            go_on.put(False)

    def _compare(self, x: Array, y: Array, buffer: Buffer, steps: int) -> None:
        """A last guard: the first steps of the first start must be Python's."""
        if self.compared:
            return
        self.compared = True
        for row, (x_t, y_t, _) in enumerate(islice(self.steps(self.oracle(), x, y), steps)):
            pairs = (x_t, buffer.xs[row]), (y_t, buffer.ys[row])
            if not all(_agree(*pair) for pair in pairs):
                raise UncompilableError(f"compiled, it differs from Python at step {row + 1}")

    def _buffer(self) -> Buffer:
        (m, n), rows = self.game.payoffs.shape, self.rows
        xs, ys = np.empty((rows, n)), np.empty((rows, m))
        products, counts, halved_at = (np.zeros(k, np.int64) for k in (rows, 2, MOST_HALVINGS))
        return Buffer(xs, ys, products, counts, halved_at)

    def _arguments(self, buffer: Buffer, pause: Any, x: Array, y: Array) -> tuple[Any, ...]:
        game = self.parts.compiled_game(buffer, pause)
        return *self.before, game, x.copy(), y.copy(), self.schedule, *self.after

    def _compile(self, arguments: tuple[Any, ...]) -> None:
        try:
            with warnings.catch_warnings(action="ignore", category=NumbaWarning):
                self.function.compile(tuple(map(typeof, arguments)))
        except UncompilableError:
            raise
        except Exception as error:  # Numba reports what it cannot do by errors of many kinds
            raise UncompilableError(f"Numba cannot compile it ({_cause(error)})") from error


def _agree(z: Array, compiled: Array) -> bool:
    size = np.abs(z, where=np.isfinite(z), out=np.ones_like(z)).max(initial=1)
    return np.allclose(z, compiled, rtol=0, atol=1e-9 * size, equal_nan=True)


def _cause(error: Exception) -> str:
    """The gist of Numba's long message, and the line of the method that it points to."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [
        line for line in text.splitlines() if line.strip() and not line.startswith("Failed in")
    ]
    place = getattr(error, "loc", None)
    where = f"line {place.line}: " if place and place.line > 0 else ""
    return f"{where}{lines[0].strip(' :.') if lines else type(error).__name__:.160}"
