"""Texts as the native part takes them."""

import operator
import warnings
from array import array
from collections.abc import Iterable, Mapping, Set
from typing import SupportsIndex

from . import _native
from ._errors import InputWarning, UsageError

Text = bytes | bytearray | str | Iterable[SupportsIndex]
Packed = tuple[bytes, str]


def pack(text: Text) -> Packed:
    """The symbols as bytes, and what they stand for. A str has a symbol for each character."""
    if isinstance(text, bytes | bytearray) or isinstance(text, memoryview) and text.format == "B":
        return bytes(text), "bytes"
    if isinstance(text, str):
        return array("I", map(ord, text)).tobytes(), "characters"
    if isinstance(text, Set | Mapping) or not isinstance(text, Iterable):
        raise TypeError(f"a text is bytes, a str or a sequence of integers, not {type(text).__name__}")
    try:
        return array("I", map(operator.index, text)).tobytes(), "numbers"
    except OverflowError:
        raise UsageError("a symbol must be an integer from 0 to 2**32 - 1") from None


def pack_to_measure(text: Text) -> Packed:
    """The same, and warns at the user's call if the text looks like the contents of a file in some format."""
    packed, note = pack(text), None
    if isinstance(text, str):
        # Only its beginning is looked at.
        note = _native.note_on_contents(text[: 2**16].encode(errors="replace"), False)
    elif packed[1] == "bytes":
        note = _native.note_on_contents(packed[0], True)
    if note is not None:
        warnings.warn(f"{note} (repsat.read does what these flags do)", InputWarning, stacklevel=3)
    return packed


def unpack(packed: Packed) -> bytes | str | list[int]:
    """The reverse of `pack`."""
    symbols, spelling = packed
    if spelling == "bytes":
        return symbols
    numbers = array("I", symbols)
    return "".join(map(chr, numbers)) if spelling == "characters" else numbers.tolist()
