"""Side by side with satcomp, the code of the ESA 2022 paper's authors."""

import json
import statistics
import tempfile
from pathlib import Path

from .harness import Bench, table, timed

Case = tuple[str, str, range | None]

CASES: list[Case] = [
    ("attractor", "canterbury/grammar.lsp", None),
    ("attractor", "calgary/paper4", None),
    ("attractor", "canterbury/cp.html", None),
    ("attractor", "calgary/paper1", None),
    ("bms", "fibonacci:10", None),
    ("bms", "thue-morse:6", None),
    ("bms", "thue-morse:7", None),
    ("bms", "paperfold:6", None),
    ("bms", "calgary/paper1", range(500)),
    ("bms", "calgary/progc", range(500)),
    ("bms", "calgary/news", range(500)),
    ("slp", "fibonacci:11", None),
    ("slp", "thue-morse:8", None),
    ("slp", "paperfold:7", None),
    ("slp", "canterbury/alice29.txt", range(500)),
    ("slp", "calgary/news", range(1000)),
]
SLICES: list[Case] = [("slp", f"calgary/paper{number}", range(2000, 2400)) for number in range(1, 7)]
SLICES += [("slp", "calgary/progl", range(20_000, 20_500)), ("slp", "canterbury/plrabn12.txt", range(40_000, 40_500))]
COLLAGES: list[Case] = [
    ("collage", name, range(length))
    for name in ["fibonacci:7", "thue-morse:5", "paperfold:5", "large/E.coli", "calgary/book1"]
    for length in [16, 23, 30]
]
REPEATS = 3


def text_of(bench: Bench, name: str, part: range | None) -> bytes:
    if "/" in name:
        text = bench.path(name).read_bytes()
    else:
        text = timed([bench.binary, "word", name], 10).output.rstrip("\n").encode()
    return text[part.start : part.stop] if part else text


def side_by_side(bench: Bench, cases: list[Case], checkout: Path, python: str, cap: int) -> None:
    """A satcomp run that reaches the cap counts with the cap, so its ratio is a lower bound."""
    rows: list[list[object]] = []
    ratios: dict[str, list[float]] = {}
    for measure, name, part in cases:
        with tempfile.NamedTemporaryFile() as file:
            Path(file.name).write_bytes(text_of(bench, name, part))
            runs = [bench.solve_afresh(measure, [file.name], cap) for _ in range(REPEATS)]
            ours = sorted(runs, key=lambda run: run.seconds)[REPEATS // 2]
            script = "cs_solver.py" if measure == "collage" else f"{measure}_solver.py"
            command = [python, str(checkout / "src" / script), "--file", file.name]
            theirs = timed(command + (["--algo", "min"] if measure == "attractor" else []), cap)
        if theirs.finished and json.loads(theirs.output.splitlines()[-1])["factor_size"] != ours.size:
            bench.wrong.append(f"{measure} {name}: {ours} differs from satcomp's value")
        ratio = theirs.seconds / ours.seconds
        ratios.setdefault(measure, []).append(ratio)
        above = "" if theirs.finished else ">"
        case = f"{name}, bytes {part.start} to {part.stop}" if part else name
        rows.append(
            [measure, case, ours, f"{above}{theirs.seconds:.1f}", f"{ours.seconds:.3f}", f"{above}{ratio:.0f}×"]
        )
    for measure, found in ratios.items():
        rows.append([measure, "geometric mean", "", "", "", f"{statistics.geometric_mean(found):.0f}×"])
    table("Side by side with satcomp", ["Measure", "Input", "Value", "satcomp, s", "repsat, s", "Ratio"], rows)
