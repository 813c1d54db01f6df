"""A measure of a text as a formula."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from . import _native
from ._errors import UsageError
from ._options import Question
from ._results import FormulaSize, Result
from ._text import Text, pack_to_measure

if TYPE_CHECKING:
    from pysat.formula import WCNF
    from typing_extensions import Unpack


class Instance:
    """A MaxSAT formula whose optimal models stand for smallest witnesses.

    A formula of more than `max_literals` literals is refused. In Python lists, each literal takes about 60 bytes.
    """

    def __init__(self, text: Text, measure: str, *, max_literals: int = 10**8, **question: Unpack[Question]) -> None:
        self._text = pack_to_measure(text)
        self._native = _native.Instance(self._text, measure, {**question, "max_literals": max_literals})
        self.size: FormulaSize = json.loads(self._native.size())
        self.size_offset: int = self._native.size_offset()
        """The constant that is added to the cost of a model to give the size of its witness."""

    def to_pysat(self) -> WCNF:
        """The formula for PySAT, which the package python-sat provides."""
        from pysat.formula import WCNF

        formula = WCNF()
        formula.hard, formula.soft, formula.wght = self._native.clauses()
        formula.nv, formula.topw = self.size["variables"], self.size["soft_weight"] + 1
        return formula

    def save(self, path: str | os.PathLike[str], format: Literal["wcnf", "wcnf-old"] = "wcnf") -> None:
        """Writes the file that `repsat gen` would. The ending .gz, .xz or .zst compresses."""
        if format not in ("wcnf", "wcnf-old"):
            raise UsageError(f"unknown format {format!r}; the formats are wcnf and wcnf-old")
        self._native.save(path, format == "wcnf-old")

    def decode(self, model: Iterable[int] | None, *, optimal: bool = False) -> Result:
        """The checked witness that the true literals of a model stand for.

        Pass `optimal=True` if the solver has proved the model optimal, as RC2 does. Otherwise the
        result is `bounded`, unless a quick bound meets it.
        """
        if model is None:
            raise UsageError("there is no model to decode; the solver found none")
        if isinstance(model, str | bytes):
            raise TypeError("a model is a sequence of literals; decode_output reads what a solver printed")
        return Result._read(self._native.decode_model(list(model), optimal), self._text)

    def decode_output(self, output: str) -> Result:
        """The same for the s, o and v lines that a solver has printed."""
        return Result._read(self._native.decode_output(output), self._text)

    def __repr__(self) -> str:
        return f"Instance({self.size['variables']} variables, {self.size['hard_clauses']} hard clauses)"
