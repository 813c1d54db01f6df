"""What each worker earns: a search of each kind of input, with all its workers and without each."""

import json
import tempfile
from pathlib import Path
from typing import Any

from .collection import Texts
from .harness import READING_CAP_SECONDS, Bench, even_without_a_witness, table, timed
from .large import random_bases

# The measure, the input, its prefix, and the time limit.
Case = tuple[str, str, int | None, int]

CASES: list[Case] = [
    ("attractor", "calgary/progl", None, 2),
    ("attractor", "paperfold:16", None, 6),
    ("attractor", "bases", 2_000_000, 20),
    ("attractor", "genomes.200", None, 4),
    ("bms", "calgary/progc", 500, 2),
    ("bms", "thue-morse:8", None, 3),
    ("bms", "thue-morse:18", None, 1),
    ("bms", "calgary/paper1", None, 2),
    ("bms", "bases", 40_000_000, 2),
    ("bms", "genomes.200", None, 6),
    ("slp", "canterbury/alice29.txt", 500, 2),
    ("slp", "calgary/progc", 1000, 3),
    ("slp", "calgary/paper3", 1000, 4),
    ("slp", "paperfold:9", None, 2),
    ("slp", "tribonacci", 100_000, 1),
    ("slp", "artificial/aaa.txt", 1903, 1),
    ("slp", "calgary/paper1", None, 3),
    ("lzend", "calgary/progc", 1000, 1),
    ("lzend", "calgary/paper1", None, 1),
    ("collage", "calgary/paper1", 200, 1),
    ("collage", "kolakoski", 3000, 1),
]


def solve(bench: Bench, arguments: list[str], limit: int) -> dict[str, Any]:
    command = [bench.binary, "solve", *arguments, "--time-limit", str(limit), "--memory-limit", "2G", "--json"]
    # Without a worker there may be no witness at all.
    result: dict[str, Any] = json.loads(timed(even_without_a_witness(command), limit + READING_CAP_SECONDS).output)
    return result


def describe(result: dict[str, Any]) -> str:
    if result["size"] is None:
        return "no witness"
    is_proved = result["status"] == "optimal"
    return f"{result['seconds']:.2f} s" if is_proved else f"{result['lower_bound']}..{result['size']}"


def absences(bench: Bench, texts: Texts | None) -> None:
    """The collections are left out unless there are `texts`."""
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        for measure, name, prefix, limit in CASES:
            if name == "bases":
                Path(folder, name).write_bytes(random_bases(prefix or 0))
                source = [str(Path(folder, name))]
            elif not name.startswith("genomes"):
                source = bench.input_arguments(name, prefix)
            elif texts:
                source = texts.arguments(name)
            else:
                continue
            whole = solve(bench, [measure, *source], limit)
            names = [worker["name"] for worker in whole["workers"]]
            cells = [f"{it} {describe(solve(bench, [measure, *source, '--without', it], limit))}" for it in names]
            rows.append([measure, f"{name}, {prefix}" if prefix else name, limit, describe(whole), "; ".join(cells)])
    table("Each worker's absence", ["Measure", "Input", "Limit, s", "With all", "Without"], rows)


def threads(bench: Bench) -> None:
    rows: list[list[object]] = []
    for measure, name, memory in [("slp", "canterbury/alice29.txt", "230M"), ("bms", "calgary/book1", "100M")]:
        command = [bench.binary, "solve", measure, str(bench.path(name)), "--time-limit", "8", "--json"]
        runs = [timed([*command, "--memory-limit", memory, "--threads", count], 60) for count in ["1", "2", "32"]]
        rows.append([measure, name, memory, *(describe(json.loads(run.output)) for run in runs)])
    table("Threads under a memory limit, 8 s each", ["Measure", "File", "Limit", "1", "2", "32"], rows)
