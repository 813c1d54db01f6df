"""Long texts: the cheap quantities against the suffix array, and how well the limits hold."""

import json
import lzma
import random
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .harness import Bench, even_without_a_witness, table, timed

MEASURES = ["attractor", "bms", "slp"]
REPEATS = 3
CAP_SECONDS = 120


@contextmanager
def scratch_file(contents: bytes) -> Iterator[str]:
    with tempfile.NamedTemporaryFile() as file:
        file.write(contents)
        file.flush()
        yield file.name


def random_bases(n: int) -> bytes:
    return random.Random(1).randbytes(n).translate(b"acgt" * 64)


def quantities(bench: Bench, versions: Path) -> None:
    """The best of a few runs each, in turns with libsais so that noise hits both alike."""
    rows: list[list[object]] = []
    texts = {
        "suffixes.500": lzma.decompress((versions / "suffixes.500.xz").read_bytes()),
        "random bases": random_bases(50_000_000),
    }
    for name, text in texts.items():
        with scratch_file(text) as path:
            commands = [[bench.example("libsais"), path], [bench.binary, "measures", path, "--columns", "delta,z,r"]]
            turns = [[timed(command, CAP_SECONDS) for command in commands] for _ in range(REPEATS)]
        sorting, ours = min(float(turn[0].output) for turn in turns), min(turn[1].seconds for turn in turns)
        per_symbol = max(turn[1].peak_mib for turn in turns) * 2**20 / len(text)
        rows.append([name, len(text), f"{sorting:.1f}", f"{ours:.1f}", f"{ours / sorting:.1f}×", f"{per_symbol:.1f}"])
    table(
        "δ, z and r against the suffix array", ["Text", "n", "libsais, s", "repsat, s", "Ratio", "Bytes a symbol"], rows
    )


def limits(bench: Bench) -> None:
    rows: list[list[object]] = []
    with scratch_file(random_bases(50_000_000)) as path:
        for measure in MEASURES:
            row: list[object] = [measure]
            for limit in [2, 20]:
                solve = [bench.binary, "solve", measure, path, "--time-limit", str(limit)]
                command = timed(even_without_a_witness(solve), CAP_SECONDS)
                library = timed([bench.example("overrun"), measure, path, str(limit)], CAP_SECONDS)
                row += [f"{command.seconds - limit:.1f}", f"{json.loads(library.output)['seconds'] - limit:.1f}"]
            rows.append(row)
    header = ["Measure", "Command, 2 s", "Library, 2 s", "Command, 20 s", "Library, 20 s"]
    table("Seconds past the time limit, on 50 MB of random bases", header, rows)

    rows = []
    for n, memory in [(10_000_000, "200M"), (50_000_000, "1G")]:
        with scratch_file(random_bases(n)) as path:
            results = [bench.solve_afresh(measure, [path, "--memory-limit", memory], 60) for measure in MEASURES]
        rows.append([n, memory, *[f"{result.peak_mib:.0f}" for result in results]])
    table("Peak MiB under a memory limit, on random bases", ["n", "Limit", *MEASURES], rows)
