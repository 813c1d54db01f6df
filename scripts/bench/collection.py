"""Repetitive collections of up to gigabytes: the bounds, their certificates, and the run-length index."""

import itertools
import json
import lzma
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .harness import Bench, Result, Timing, table, timed

Goal = tuple[str, str, int]

GOALS: list[Goal] = [
    ("attractor", "genomes.1000", 120),
    ("attractor", "genomes.8000", 100),
    ("attractor", "genomes", 300),
    ("attractor", "suffixes.all", 100),
    ("bms", "genomes.1000", 120),
    ("bms", "genomes.8000", 90),
    ("bms", "genomes", 240),
    ("bms", "suffixes.all", 300),
    ("slp", "genomes", 600),
    ("slp", "suffixes.all", 80),
    ("slp", "S. aureus", 60),
]
SMALLER_GOALS: list[Goal] = [
    ("attractor", "suffixes.100", 60),
    ("attractor", "suffixes.500", 120),
    ("bms", "suffixes.100", 60),
    ("bms", "suffixes.500", 60),
    ("slp", "suffixes.100", 60),
    ("slp", "suffixes.500", 60),
    ("attractor", "S. aureus", 300),
]
CERTIFIED_GOALS: list[Goal] = [("attractor", "genomes.8000", 45), ("bms", "genomes.8000", 45)]
ALL_GENOMES_LIMIT = 1380
CAP_SECONDS = 3600
FASTA = ["--as", "fasta", "--join"]


@dataclass(frozen=True)
class Texts:
    """The collections, each unpacked once so that no run pays for that."""

    packed: Path
    bacteria: Path | None
    unpacked: Path

    def path(self, name: str) -> Path:
        """`genomes.N` is the first N lines of `genomes`."""
        path = self.unpacked / name
        if not path.exists():
            self.unpacked.mkdir(exist_ok=True)
            lines = name.removeprefix("genomes.")
            partial = self.unpacked / "partial"
            with lzma.open(self.packed / f"{'genomes' if lines.isdigit() else name}.xz") as source:
                with partial.open("wb") as target:
                    if lines.isdigit():
                        target.writelines(itertools.islice(source, int(lines)))
                    else:
                        shutil.copyfileobj(source, target)
            partial.rename(path)
        return path

    def arguments(self, name: str) -> list[str]:
        if name != "S. aureus":
            return [str(self.path(name))]
        if not self.bacteria:
            sys.exit("S. aureus needs --genomes")
        return [str(self.bacteria), *FASTA, "--separator", "none"]


def solve(bench: Bench, texts: Texts, goal: Goal) -> Result:
    measure, name, limit = goal
    return bench.solve_once(f"{measure} {name} {limit}", measure, texts.arguments(name), limit)


def cells(result: Result) -> list[object]:
    return [result, f"{result.ratio:.4f}", f"{result.seconds:.0f}", f"{result.peak_mib:.0f}"]


def bounds(bench: Bench, texts: Texts, goals: list[Goal]) -> None:
    rows: list[list[object]] = [[*goal, *cells(solve(bench, texts, goal))] for goal in goals]
    table("Collections", ["Measure", "Text", "Limit, s", "Bounds", "Upper / lower", "s", "MiB"], rows)


def certificates(bench: Bench, texts: Texts) -> None:
    """Each is compared with the bound that the table of collections has, which got more time."""
    rows: list[list[object]] = []
    for goal in CERTIFIED_GOALS:
        plain = solve(bench, texts, next(other for other in GOALS if other[:2] == goal[:2]))
        result = solve(bench.certifying(), texts, goal)
        figures = [f"{result.lower / plain.lower:.4f}", f"{result.check_seconds:.0f}", f"{result.certificate_mb:.1f}"]
        rows.append([*goal, result.lower, *figures])
    header = ["Measure", "Text", "Limit, s", "Certified", "Over the bound without", "Check, s", "MB"]
    table("Certificates of collections", header, rows)


def count(bench: Bench, source: list[str]) -> tuple[Timing, list[object]]:
    """The run, and the cells for n, δ, z, r, the seconds and the bytes a symbol."""
    timing = timed([bench.binary, "measures", *source, "--columns", "delta,z,r", "--json"], CAP_SECONDS)
    row = json.loads(timing.output)
    per_symbol = timing.peak_mib * 2**20 / row["n"]
    return timing, [row["n"], f"{row['delta']:.2f}", row["z"], row["r"], f"{timing.seconds:.0f}", f"{per_symbol:.2f}"]


def quantities(bench: Bench, texts: Texts, big_bwt: Path | None) -> None:
    rows: list[list[object]] = []
    for name in ["suffixes.all", "genomes"]:
        ours, row = count(bench, texts.arguments(name))
        peer = ""
        if big_bwt and name == "genomes":
            # It writes its files beside its input.
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, name).symlink_to(texts.path(name).resolve())
                theirs = timed([str(big_bwt), "-s", "-e", str(Path(folder, name))], CAP_SECONDS)
            peer = f"{theirs.seconds:.0f} = {theirs.seconds / ours.seconds:.1f}×"
        rows.append([name, *row, peer])
    table("δ, z and r of collections", ["Text", "n", "δ", "z", "r", "s", "Bytes a symbol", "Big-BWT, s"], rows)


def all_genomes(bench: Bench, folder: Path) -> None:
    """One run, since γ starts from the index and the parsing that the others need."""
    flags = ["--columns", "delta,z,r,attractor", "--time-limit", str(ALL_GENOMES_LIMIT), "--json"]
    timing = timed([bench.binary, "measures", str(folder), *FASTA, *flags], CAP_SECONDS)
    row = json.loads(timing.output)
    result = Result(row["attractor"]["lower_bound"], row["attractor"]["size"], timing.seconds, timing.peak_mib)
    header = ["n", "δ", "z", "r", "γ", "Upper / lower", "s", "MiB"]
    table("All genomes", header, [[row["n"], f"{row['delta']:.2f}", row["z"], row["r"], *cells(result)]])
