"""Exact values of the NP-hard repetitiveness measures of a string.

>>> import repsat
>>> repsat.solve("banana", "bms", time_limit=10)
Result(measure='bms', n=6, status='optimal', size=4, lower_bound=4)

A text is bytes, a str or a sequence of integers. A measure is a name in MEASURES, or one
like "2-attractor". Positions count from 0.
"""

from __future__ import annotations

import json
import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import CancelledError, CheckError, Error, InputWarning, UsageError
from ._instance import Instance
from ._options import Limits, Options, Question
from ._reading import WORD_FAMILIES, read, word
from ._results import Enumeration, FormulaSize, Input, Part, Phrase, Progress, Quantities, Result, Rule, Start, Witness
from ._text import Text, pack, pack_to_measure

if TYPE_CHECKING:
    from typing_extensions import Unpack

MEASURES: Mapping[str, str] = MappingProxyType(dict(_native.MEASURES))
"""What each measure counts, by its name."""

__version__ = _native.VERSION
__all__ = [
    "CancelledError",
    "CheckError",
    "Enumeration",
    "Error",
    "FormulaSize",
    "Input",
    "InputWarning",
    "Instance",
    "Limits",
    "MEASURES",
    "Options",
    "Part",
    "Phrase",
    "Progress",
    "Quantities",
    "Question",
    "Result",
    "Rule",
    "Start",
    "Text",
    "UsageError",
    "WORD_FAMILIES",
    "Witness",
    "import_witness",
    "quantities",
    "read",
    "solve",
    "solve_all",
    "verify",
    "verify_certificate",
    "word",
]


def solve(
    text: Text, measure: str, *, progress: Callable[[Progress], object] | None = None, **options: Unpack[Options]
) -> Result:
    """Computes a measure, or bounds on it if a limit is reached. `progress` is called when the bounds change.

    The options are time_limit, memory_limit, threads and cancel; max_length, separator, rule_cost, encoding, at_most,
    exactly, require and forbid; solver, solver_arguments, seed, direct, certificate and start_from.

    Ctrl-C, or an exception in `progress`, ends the search. The exception's `result` is the best so far.
    """
    packed = pack_to_measure(text)
    tell = None if progress is None else lambda *bounds: progress(Progress(*bounds))
    report, raised = _native.solve(packed, measure, options, tell)
    result = Result._read(report, packed)
    if raised is not None:
        vars(raised)["result"] = result
        raise raised
    return result


def solve_all(text: Text, measure: str, *, limit: int | None = None, **options: Unpack[Options]) -> Enumeration:
    """Lists up to `limit` smallest witnesses. This builds a whole formula, so it suits short texts."""
    if limit is not None and limit < 0:
        raise UsageError("limit: it cannot be negative")
    packed = pack_to_measure(text)
    listed = _native.enumerate(packed, measure, options, sys.maxsize if limit is None else limit)
    report, witnesses, is_complete = json.loads(listed)
    result = Result._read(json.dumps(report), packed)
    return Enumeration(result, [Witness(**witness, _result=result._source) for witness in witnesses], is_complete)


def verify(
    text: Text,
    measure: str,
    witness: Witness | Mapping[str, Any],
    *,
    max_length: int | None = None,
    separator: int | str | None = None,
    rule_cost: int | None = None,
) -> None:
    """Raises CheckError, with the reason, unless the witness is valid. It need not be a smallest one."""
    if not isinstance(witness, Witness | Mapping):
        raise TypeError('a witness is a Witness, or a dict such as {"positions": [0, 1]}')
    fields = witness.to_dict() if isinstance(witness, Witness) else dict(witness)
    parameters = {"max_length": max_length, "separator": separator, "rule_cost": rule_cost}
    _native.verify(pack(text), measure, json.dumps(fields, default=_to_plain), parameters)


def _to_plain(value: Any) -> object:
    """Converts the types that JSON lacks: arrays, ranges and sets, and NumPy's integers."""
    if isinstance(value, Iterable):
        return sorted(value) if isinstance(value, Set) else list(value)
    return operator.index(value)


def verify_certificate(text: Text, result: Result, certificate: str | os.PathLike[str]) -> int:
    """Checks both bounds of a result of `solve(..., certificate=...)`, and returns the lower one that is proved."""
    return _native.verify_certificate(pack(text), result.to_json(), certificate)


def import_witness(text: Text, format: str, path: str | os.PathLike[str], *, width: int | None = None) -> Result:
    """Reads another compressor's grammar or scheme as a checked result, which `solve` takes as `start_from`.

    The formats are "repair" and "bigrepair", whose path is the name without .R and .C; "lz77", whose integers
    have a `width` of 4, 5 or 8 bytes; "lzrr"; and "json".
    """
    packed = pack(text)
    return Result._read(_native.import_witness(packed, format, path, width), packed)


def quantities(text: Text, **limits: Unpack[Limits]) -> Quantities:
    """Computes the quantities that take near-linear time."""
    sigma, delta, counts = _native.quantities(pack_to_measure(text), limits)
    return Quantities(sigma, delta, *counts)
