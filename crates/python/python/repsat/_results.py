"""What the functions return."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import InitVar, dataclass, field
from typing import Any, Literal, TypedDict

from . import _native
from ._errors import UsageError
from ._text import Packed, Text, pack


class Phrase(TypedDict, total=False):
    """A literal `symbol`, or a copy with `source` and `length`."""

    symbol: int
    source: int
    length: int


class Rule(TypedDict, total=False):
    """A `symbol`; `left` and `right`; `repeat` and `times`; or `cut`, `start` and `end`. Parts are indices."""

    symbol: int
    left: int
    right: int
    repeat: int
    times: int
    cut: int
    start: int
    end: int


class Part(TypedDict, total=False):
    """An item of a production: a `symbol`, or the index of an earlier `rule`."""

    symbol: int
    rule: int


class Input(TypedDict):
    """Which text a result is about."""

    name: str
    sha256: str
    alphabet_size: int


class Start(TypedDict):
    """The best witness that a search was given: its measure, its size there, and that in the measure asked for."""

    measure: str
    size: int
    converted_size: int


class FormulaSize(TypedDict):
    variables: int
    hard_clauses: int
    hard_literals: int
    longest_clause: int
    soft_clauses: int
    soft_literals: int
    soft_weight: int


class Contribution(TypedDict):
    """What one worker has cost, and how far it moved each bound."""

    name: str
    cpu_seconds: float
    raised: int
    lowered: int


@dataclass
class _Stored:
    """A result as the native part reads it, with its text once that is known."""

    text: Packed | None
    json: str

    def has_text(self) -> bool:
        self.text = self.text or _native.find_text(self.json)
        return self.text is not None

    def need_text(self) -> Packed:
        if not self.has_text() or self.text is None:
            raise UsageError("the result does not lead to its text; pass that too: Result.from_json(json, text)")
        return self.text

    def draw(
        self,
        is_tikz: bool = False,
        window: range | None = None,
        one_based: bool = False,
        title: bool = True,
        width: int | None = None,
    ) -> str:
        if window is not None and (window.step != 1 or min(window.start, window.stop) < 0):
            raise UsageError("a window is a range of positions from 0, with step 1")
        ends = None if window is None else (window.start, window.stop)
        keywords = {"window": ends, "one_based": one_based, "title": title, "width": width}
        return _native.draw(self.need_text(), self.json, is_tikz, keywords)


@dataclass(frozen=True, kw_only=True, repr=False)
class Witness:
    """An attractor, a scheme or a grammar, so exactly one field is set. `len` gives the length of that list."""

    positions: list[int] | None = None
    phrases: list[Phrase] | None = None
    rules: list[Rule] | None = None
    productions: list[list[Part]] | None = None
    _result: InitVar[_Stored | None] = None

    def __post_init__(self, _result: _Stored | None) -> None:
        # As a field, it would bring the whole text into asdict and pandas.
        vars(self)["_result"] = _result

    def to_dict(self) -> dict[str, Any]:
        """As in the JSON of a result."""
        kinds = {kind.name: getattr(self, kind.name) for kind in dataclasses.fields(self)}
        return {kind: items for kind, items in kinds.items() if items is not None}

    def __len__(self) -> int:
        return sum(map(len, self.to_dict().values()))

    def __repr__(self) -> str:
        most = 12
        rest = f" and {len(self) - most} more" if len(self) > most else ""
        return f"Witness({', '.join(f'{kind}={items[:most]}' for kind, items in self.to_dict().items())}{rest})"

    def _repr_svg_(self) -> str | None:
        result: _Stored | None = vars(self)["_result"]
        if result is None or not result.has_text():
            return None
        shown = json.loads(result.json) | {"witness": self.to_dict()}
        return _Stored(result.text, json.dumps(shown)).draw()


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A checked witness, a proved lower bound, and how they were found. The fields are those of `--json`."""

    format: int
    measure: str
    max_length: int | None = None
    separator: int | None = None
    rule_cost: int | None = None
    n: int
    status: Literal["optimal", "bounded", "infeasible", "unknown"]
    restricted: bool = False
    """Whether marks were required or forbidden. The measure itself may then be below both bounds."""
    size: int | None
    height: int | None = None
    """For a grammar, the most steps from its last rule down to a terminal rule or a symbol."""
    lower_bound: int
    witness: Witness | None
    proof: str
    prover: str | None
    certificate: str | None = None
    started_from: Start | None = None
    stopped_by: str | None
    memory_needed_bytes: int | None = None
    input: Input
    restrictions: dict[str, Any] = field(default_factory=dict)
    solver: str
    encoding: str
    formula: FormulaSize | None
    seconds: float
    preparation_seconds: float
    cpu_seconds: float
    peak_memory_bytes: int
    workers: list[Contribution] = field(default_factory=list)
    version: str
    _stored: InitVar[_Stored | None] = None

    def __post_init__(self, _stored: _Stored | None) -> None:
        # As a field, it would bring the whole text into asdict and pandas.
        vars(self)["_stored"] = _stored

    @property
    def _source(self) -> _Stored:
        stored: _Stored = vars(self)["_stored"]
        return stored

    @classmethod
    def _read(cls, report: str, text: Packed | None) -> Result:
        fields, stored = json.loads(report), _Stored(text, report)
        fields["witness"] = fields["witness"] and Witness(**fields["witness"], _result=stored)
        known = {known.name for known in dataclasses.fields(cls)}
        return cls(**{key: value for key, value in fields.items() if key in known}, _stored=stored)

    @classmethod
    def from_json(cls, data: str | bytes | Mapping[str, Any], text: Text | None = None) -> Result:
        """Reads what `--json`, `to_json` or `to_dict` gave, or a record of a study.

        With `text`, the witness is checked against it at once. Otherwise nothing is checked until `verify` or a
        picture needs the text, which is then taken from the result or from the file that it names.
        """
        if isinstance(data, Mapping):
            data = json.dumps(dict(data))
        if not isinstance(data, str | bytes):
            raise TypeError(f"expected JSON as a str, bytes or a dict, not {type(data).__name__}")
        if isinstance(data, bytes):
            data = data.decode(json.detect_encoding(data), errors="replace")
        if '"batch_format"' in data and '"lower_bound"' not in data:
            raise UsageError("this record has no result: its job failed, or was for a quantity such as delta or z")
        report = _native.read_result(data.removeprefix("\ufeff").encode(errors="replace"))
        result = cls._read(report, None if text is None else pack(text))
        if text is not None and result.witness is not None:
            result.verify()
        return result

    def verify(self, text: Text | None = None) -> None:
        """Raises CheckError unless the witness is valid for the text, and the sizes and the hash agree with both."""
        _native.verify_result(self._source.need_text() if text is None else pack(text), self._source.json)

    def to_json(self) -> str:
        """As `repsat solve --json` prints it, so that `repsat verify` and `repsat show` read it."""
        return self._source.json

    def to_dict(self) -> dict[str, Any]:
        """The same as plain values, which `pandas.json_normalize` takes."""
        fields: dict[str, Any] = json.loads(self._source.json)
        return fields

    def export(self, format: str, path: str | os.PathLike[str], *, width: int | None = None) -> None:
        """Writes the witness as another compressor would. The arguments are those of `import_witness`."""
        _native.export(self._source.need_text(), self._source.json, format, path, width)

    def to_svg(
        self, window: range | None = None, *, one_based: bool = False, title: bool = True, width: int | None = None
    ) -> str:
        """A picture of the witness, or of the positions in `window`, that wraps at `width` points.

        `one_based` changes only the labels.
        """
        return self._source.draw(False, window, one_based, title, width)

    def to_tikz(
        self, window: range | None = None, *, one_based: bool = False, title: bool = True, width: int | None = None
    ) -> str:
        """The same as a LaTeX file."""
        return self._source.draw(True, window, one_based, title, width)

    def __repr__(self) -> str:
        parameters = {"max_length": self.max_length, "separator": self.separator, "rule_cost": self.rule_cost}
        given = "".join(f", {name}={value}" for name, value in parameters.items() if value is not None)
        restricted = ", restricted=True" if self.restricted else ""
        bounds = f"size={self.size}, lower_bound={self.lower_bound}"
        return f"Result(measure={self.measure!r}{given}, n={self.n}, status={self.status!r}{restricted}, {bounds})"

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self.witness is not None and self._source.has_text() else None


@dataclass(frozen=True)
class Progress:
    """The bounds at some moment of a search."""

    seconds: float
    lower_bound: int
    size: int | None


@dataclass(frozen=True)
class Enumeration:
    """Smallest witnesses, one for each set of marks. There are none unless `result` is optimal."""

    result: Result
    witnesses: list[Witness]
    is_complete: bool

    def __iter__(self) -> Iterator[Witness]:
        return iter(self.witnesses)

    def __len__(self) -> int:
        return len(self.witnesses)


@dataclass(frozen=True)
class Quantities:
    """The alphabet's size, δ, the phrases of greedy LZ77 and of greedy LZ-End, and the runs of the BWT."""

    sigma: int
    delta: float
    z: int
    z_e: int
    r: int
    # These are not compared, so that a value made from only the five fields above still equals a computed one.
    chi: int = field(default=0, compare=False)
    """The size of a smallest suffixient set."""
    v: int = field(default=0, compare=False)
    """The phrases of the lex-parse."""
    e: int = field(default=0, compare=False)
    """The edges of the CDAWG."""
