"""Running one command under caps, and keeping what was measured."""

import copy
import hashlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

PUBLISHED = Path(__file__).resolve().parents[2] / "experiments" / "published"
MEMORY_CAP_KIB = 16 << 20
CHECK_CAP_SECONDS = 600
# Reading a text and writing a certificate come on top of the time limit.
READING_CAP_SECONDS = 120


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mib: float
    output: str
    finished: bool


@dataclass(frozen=True)
class Result:
    lower: int
    size: int
    seconds: float
    peak_mib: float
    # With a certificate, which `verify` has accepted:
    check_seconds: float = 0
    certificate_mb: float = 0

    @property
    def proved(self) -> bool:
        return self.lower == self.size

    @property
    def ratio(self) -> float:
        return self.size / self.lower

    def __str__(self) -> str:
        return str(self.size) if self.proved else f"{self.lower}..{self.size}"


def timed(command: list[str], cap_seconds: float, keep_output: bool = True) -> Timing:
    """Wall time and peak memory of a whole process, which is killed at the cap."""
    capped = ["sh", "-c", f'ulimit -v {MEMORY_CAP_KIB}; exec "$@"', "sh", *command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            capped, stdout=output if keep_output else subprocess.DEVNULL, stderr=errors, start_new_session=True
        )
        timer = threading.Timer(cap_seconds, os.killpg, [process.pid, signal.SIGKILL])
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0 and seconds < cap_seconds:
            sys.exit(f"{' '.join(command)} failed: {errors.read()[-500:].decode(errors='replace')}")
        return Timing(seconds, usage.ru_maxrss / 1024, output.read().decode(), process.returncode == 0)


def even_without_a_witness(command: list[str]) -> list[str]:
    """A search that finds no witness gives a result too, but with the exit code 1."""
    return ["sh", "-c", '"$@" || [ $? = 1 ]', "sh", *command]


def published(name: str) -> dict[str, dict[str, str]]:
    """A table of published values, by input and then by column."""
    header, *rows = [line.split("\t") for line in (PUBLISHED / name).read_text().splitlines() if line[:1] != "#"]
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


class Bench:
    """Runs repsat. Results are kept per binary, so an interrupted benchmark resumes."""

    def __init__(self, binary: Path, corpora: Path, results: Path) -> None:
        self.binary = str(binary)
        self.corpora = corpora
        self.certifies = False
        self.wrong: list[str] = []
        results.mkdir(exist_ok=True)
        self.log = results / f"{hashlib.sha256(binary.read_bytes()).hexdigest()[:12]}.jsonl"
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        self.known = {key: Result(**fields) for key, fields in map(json.loads, lines)}

    def example(self, name: str) -> str:
        """A program that Cargo has built beside the binary."""
        return str(Path(self.binary).parent / "examples" / name)

    def path(self, name: str) -> Path:
        """A corpus file. Only prefixes of E.coli are used, so a cut copy will do."""
        found = sorted(self.corpora.glob(f"{name}*" if name.endswith("E.coli") else name))
        if not found:
            sys.exit(f"{self.corpora / name} is missing; see corpora/README.md")
        return found[0]

    def input_arguments(self, name: str, prefix: int | None) -> list[str]:
        source = [str(self.path(name))] if "/" in name else ["--word", name]
        return source + (["--prefix", str(prefix)] if prefix else [])

    def certifying(self) -> "Bench":
        """The same, but each run also writes a certificate, which is then checked."""
        other = copy.copy(self)
        other.certifies = True
        return other

    def solve_afresh(self, measure: str, source: list[str], limit: int) -> Result:
        with tempfile.TemporaryDirectory() as folder:
            stored, certificate = Path(folder, "result.json"), Path(folder, "certificate.zst")
            flags = ["--certificate", str(certificate)] if self.certifies else []
            arguments = ["solve", measure, *source, "--time-limit", str(limit), "--json", *flags]
            timing = timed([self.binary, *arguments], limit + READING_CAP_SECONDS)
            if not timing.finished:
                sys.exit(f"repsat {' '.join(arguments)} ignored its time limit")
            report = json.loads(timing.output)
            result = Result(report["lower_bound"], report["size"], timing.seconds, report["peak_memory_bytes"] / 2**20)
            if not self.certifies:
                return result
            stored.write_text(timing.output)
            check = timed([self.binary, "verify", str(stored), *flags], CHECK_CAP_SECONDS)
            if not check.finished:
                sys.exit(f"the certificate of repsat {' '.join(arguments)} was not checked in time")
            return replace(result, check_seconds=check.seconds, certificate_mb=certificate.stat().st_size / 1e6)

    def solve_once(self, key: str, measure: str, source: list[str], limit: int) -> Result:
        key += " certified" if self.certifies else ""
        if key not in self.known:
            self.known[key] = self.solve_afresh(measure, source, limit)
            with self.log.open("a") as log:
                print(json.dumps([key, asdict(self.known[key])]), file=log)
            print(f"{key}: {self.known[key]} in {self.known[key].seconds:.2f} s", file=sys.stderr)
        return self.known[key]

    def solve(
        self, measure: str, name: str, prefix: int | None, limit: int, expected: str = "-", memory_limit: str = ""
    ) -> Result:
        key = f"{measure} {name} {prefix} {limit} {memory_limit}".strip()
        cap = ["--memory-limit", memory_limit] if memory_limit else []
        result = self.solve_once(key, measure, self.input_arguments(name, prefix) + cap, limit)
        if expected.isdigit() and not result.lower <= int(expected) <= result.size:
            self.wrong.append(f"{key}: {result}, but {expected} is published")
        return result


def table(title: str, header: list[str], rows: list[list[object]]) -> None:
    print(f"\n## {title}\n")
    lines: list[list[object]] = [[*header], [*["---"] * len(header)], *rows]
    for row in lines:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
