"""Replay a tape with other values, forwards and backwards, many steps at a time."""

from __future__ import annotations

import numpy as np

from stemml_lang.core.arrays import Floats, Indices
from stemml_lang.core.free import Op, Tape


class Replay:
    def __init__(self, tape: Tape) -> None:
        steps, depths = np.array(tape.steps, dtype=float), np.array(tape.depths)
        ops, self._a, self._b = steps[:, :3].T.astype(np.intp)
        self._c = steps[:, 3:].T
        self._inputs = np.array([one.node for one in tape.parameters.values()], dtype=np.intp)
        keys = depths * len(Op) + ops
        self._groups: list[tuple[Op, Indices]] = [
            (Op(key % len(Op)), np.flatnonzero(keys == key)) for key in np.unique(keys[depths > 0])
        ]

    def forward(self, parameters: Floats) -> Floats:
        """The value of every node."""
        values = np.ones(len(self._a))
        values[self._inputs] = parameters
        for op, nodes in self._groups:
            a, b = values[self._a[nodes]], values[self._b[nodes]]
            if op == Op.LINEAR:
                offset, times_a, times_b = self._c[:, nodes]
                values[nodes] = offset + times_a * a + times_b * b
            else:
                values[nodes] = a * b if op == Op.TIMES else a**b if op == Op.POWER else np.abs(a)
        return values

    def backward(self, values: Floats, by_node: Floats) -> Floats:
        """The gradient in the parameters. It uses up `by_node`."""
        for op, nodes in reversed(self._groups):
            a, b = values[self._a[nodes]], values[self._b[nodes]]
            if op == Op.LINEAR:
                per_a, per_b = self._c[1:, nodes]
            elif op == Op.TIMES:
                per_a, per_b = b, a
            elif op == Op.POWER:
                per_a, per_b = b * a ** (b - 1), values[nodes] * np.log(np.abs(a) + 1e-300)
            else:
                per_a, per_b = np.sign(a), 0 * a
            np.add.at(by_node, self._a[nodes], by_node[nodes] * per_a)
            np.add.at(by_node, self._b[nodes], by_node[nodes] * per_b)
        return by_node[self._inputs]
