"""The keyword arguments. A value of None is the default."""

import os
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Literal, Protocol, TypedDict

from ._results import Result

Earlier = Result | str | os.PathLike[str]


class Event(Protocol):
    """An event, such as those of `threading` and `multiprocessing`."""

    def is_set(self) -> bool: ...


class Limits(TypedDict, total=False):
    """What the work may take."""

    time_limit: float | str | timedelta | None
    """In seconds, or as "10m". Without it, a search also ends when its bounds stall and no proof is in reach."""
    memory_limit: int | str | None
    """In bytes, or as "4G", for the whole Python process. By default, four fifths of what is free."""
    threads: int | None
    """By default, one per core. One thread gives the same witness each time."""
    cancel: Event | None
    """Another thread can set it to end the call. A search then returns its bounds, as at the time limit."""


class Question(Limits, total=False):
    """Which witnesses count, and in which encoding."""

    max_length: int | None
    """For an attractor: only substrings of up to this many symbols must be covered."""
    separator: int | str | None
    """For the joint assembly index: the symbol between the records, as a number or a character."""
    rule_cost: int | None
    """For cfg: what each rule, the start rule included, costs besides its length."""
    encoding: Literal["compact", "paper"] | None
    at_most: int | None
    """Ask for any witness of this size or less."""
    exactly: int | None
    require: Iterable[int] | None
    """Attractor positions or phrase starts that a witness must have, counted from 0."""
    forbid: Iterable[int] | None


class Options(Question, total=False):
    """How to solve."""

    solver: str | os.PathLike[str] | None
    """A profile's name or a program. By default, the embedded solver."""
    solver_arguments: Sequence[str] | None
    seed: int | None
    direct: bool | None
    """Give the solver the whole formula, with no shortcuts."""
    without: str | Sequence[str] | None
    """The names of workers to leave out, as `Result.workers` has them."""
    certificate: str | os.PathLike[str] | None
    """Where to write a proof of the lower bound."""
    start_from: Earlier | Sequence[Earlier] | None
    """Earlier results, or files of them. Their witnesses are checked and converted, and their bounds believed."""
