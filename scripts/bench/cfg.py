"""The tables for the smallest grammar by total length."""

import re
import statistics
import tempfile
from pathlib import Path

from .further import summaries
from .harness import Bench, table, timed
from .whole import bounds

WITH_RULE_COST = "cfg-rule-cost-1"
BINARY_FILES = {"geo", "obj1", "obj2", "pic", "kennedy.xls", "ptt5", "sum"}
PEER_SECONDS = 300


def files(bench: Bench, corpus: str) -> list[str]:
    return [f"{corpus}/{path.name}" for path in sorted((bench.corpora / corpus).iterdir())]


def prefixes(bench: Bench, limit: int) -> None:
    texts = [
        name for name in files(bench, "calgary") + files(bench, "canterbury") if Path(name).name not in BINARY_FILES
    ]
    summaries(
        f"cfg of the first 500 bytes, {limit} s each",
        "Measure",
        {
            measure: {name: bench.solve(measure, name, 500, limit) for name in texts}
            for measure in ["cfg", WITH_RULE_COST]
        },
    )


def whole_files(bench: Bench, limit: int) -> None:
    results = {name: bounds(bench, WITH_RULE_COST, name, limit) for name in files(bench, "canterbury")}
    rows: list[list[object]] = [[name, it, f"{it.ratio:.3f}", f"{it.peak_mib:.0f}"] for name, it in results.items()]
    rows.append(["geometric mean", "", f"{statistics.geometric_mean(it.ratio for it in results.values()):.3f}", ""])
    table(f"cfg of whole files with rule cost 1, {limit} s each", ["File", "Bounds", "Upper / lower", "MiB"], rows)


def certified_files(bench: Bench, limit: int) -> None:
    rows: list[list[object]] = []
    for name in files(bench, "canterbury"):
        plain, certified = (bounds(runner, WITH_RULE_COST, name, limit) for runner in [bench, bench.certifying()])
        costs = [f"{certified.certificate_mb:.1f}", f"{certified.check_seconds:.1f}"]
        rows.append([name, certified.lower, f"{certified.lower / plain.lower:.4f}", *costs])
    header = ["File", "Certified bound", "Over that without", "MB", "Check, s"]
    table(f"Certificates for cfg with rule cost 1, {limit} s each", header, rows)


def their_size(program: Path, file: Path) -> int | None:
    """The least size in the names of the grammars that it saves, or in the log of its first phase."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text").write_bytes(file.read_bytes())
        # It logs to standard error, and fails if it runs out of memory.
        line = f'cd "$1" && "$2" -i text -timelimit {PEER_SECONDS}s 2>&1; ls'
        log = timed(["sh", "-c", line, "sh", folder, str(program.resolve())], PEER_SECONDS + 30).output
    return min(map(int, re.findall(r"(?:^text_|run \d+: |\+ ls: )(\d+)", log, re.MULTILINE)), default=None)


def side_by_side(bench: Bench, program: Path, limit: int) -> None:
    rows: list[list[object]] = []
    for name in files(bench, "canterbury"):
        ours, theirs = bounds(bench, WITH_RULE_COST, name, limit), their_size(program, bench.path(name))
        if theirs is not None and theirs < ours.lower:
            bench.wrong.append(f"cfg of {name}: their grammar of size {theirs} is below our bound {ours.lower}")
        rows.append([name, ours.size, theirs or "none", f"{ours.size / theirs:.4f}" if theirs else ""])
    table("cfg beside sgp", ["File", f"repsat, {limit} s", f"sgp, {PEER_SECONDS} s", "Ratio"], rows)
