"""The tables of optima and solving times."""

from .harness import Bench, Result, published, table

CORPORA = ["calgary", "canterbury", "artificial"]
LARGE = ["misc/pi.txt", "large/world192.txt", "large/bible.txt"]
PREFIXES = [100, 300, 500, 1000]


def paper(bench: Bench) -> None:
    groups: dict[str, list[tuple[Result, str]]] = {}
    for name, values in published("esa2022.tsv").items():
        for measure, value in values.items():
            if value.isdigit():
                group = f"{measure}, {'corpus files' if '/' in name else 'words'}"
                groups.setdefault(group, []).append((bench.solve(measure, name, None, 60, value), name))
    rows: list[list[object]] = []
    for group, runs in groups.items():
        slowest, name = max(runs, key=lambda run: run[0].seconds)
        rows.append([group, len(runs), sum(run.proved for run, _ in runs), f"{slowest.seconds:.2f} ({name})"])
    table("The values of ESA 2022", ["Measure", "Values", "Proved", "Slowest, s"], rows)


def corpus(bench: Bench, with_large: bool) -> None:
    files = [f"{folder}/{path.name}" for folder in CORPORA for path in sorted((bench.corpora / folder).iterdir())]
    solved = published("esa2022.tsv")
    rows: list[list[object]] = []
    for name in [name for name in files if name not in solved] + (LARGE if with_large else []):
        result = bench.solve("attractor", name, None, 120)
        rows.append([name, bench.path(name).stat().st_size, result, f"{result.seconds:.2f}", f"{result.peak_mib:.0f}"])
    table("γ of the other corpus files", ["File", "n", "γ", "Seconds", "MiB"], rows)


def open_words(bench: Bench, limit: int) -> None:
    """Goes up each family's indices that have no published value, until one is not settled."""
    rows: list[list[object]] = []
    for measure in ["bms", "slp"]:
        families: dict[str, list[str]] = {}
        for name, values in published("esa2022.tsv").items():
            if ":" in name and values[measure] == "-" and not name.endswith(":0"):
                families.setdefault(name.split(":")[0], []).append(name)
        for names in families.values():
            for name in names:
                result = bench.solve(measure, name, None, limit)
                if not result.proved:
                    break
                rows.append([measure, name, result, f"{result.seconds:.2f}"])
    table(f"Words without a value in ESA 2022, {limit} s each", ["Measure", "Word", "Optimum", "Seconds"], rows)


def families(bench: Bench, limit: int) -> None:
    """Long words, for which a witness is lifted or zoomed in on, and the first ones that are not settled."""
    cases = [("attractor", f"paperfold:{index}", limit) for index in range(15, 19)]
    cases += [("bms", f"thue-morse:{index}", 2) for index in range(10, 21)]
    cases += [("bms", f"{family}:9", limit) for family in ["thue-morse", "period-doubling", "paperfold"]]
    cases += [("slp", f"paperfold:{index}", limit) for index in [10, 11]]
    rows: list[list[object]] = []
    for measure, name, seconds in cases:
        result = bench.solve(measure, name, None, seconds, memory_limit="2G")
        rows.append([measure, name, seconds, result, f"{result.seconds:.1f}", f"{result.peak_mib:.0f}"])
    table("Long words of the families", ["Measure", "Word", "Limit, s", "Bounds", "Seconds", "MiB"], rows)


def prefixes(bench: Bench, measure: str, limit: int, exhaustive: bool) -> None:
    """Unless `exhaustive`, an input that is not settled at one length counts as such at all longer ones."""
    rows: list[list[object]] = []
    proved = dict.fromkeys(PREFIXES, 0)
    for name, values in published("kr2026.tsv").items():
        cells: list[object] = []
        for length in PREFIXES:
            value = values[str(length)] if measure == "bms" else "none"
            result = bench.solve(measure, name, length, limit, value)
            proved[length] += result.proved
            cells.append(f"**{result}**" if result.proved and value == "-" else result)
            if not (result.proved or exhaustive):
                break
        rows.append([name, *cells, *[""] * (len(PREFIXES) - len(cells))])
    rows.append([f"proved, of {len(rows)}", *proved.values()])
    table(f"{measure} of prefixes, {limit} s each", ["Input", *map(str, PREFIXES)], rows)


def long_prefixes(bench: Bench, limit: int) -> None:
    rows: list[list[object]] = []
    for case, values in published("kr2026-long.tsv").items():
        name, length = case.split("@")
        result = bench.solve("bms", name, int(length), limit, values["b"])
        rows.append([name, length, result, f"{result.seconds:.2f}"])
    table(f"bms of longer prefixes, {limit} s each", ["Input", "n", "b", "Seconds"], rows)


def runs(bench: Bench, longest: int, limit: int) -> None:
    lengths = range(1, longest + 1)
    results = [(bench.solve("slp", "artificial/aaa.txt", length, limit), length) for length in lengths]
    slowest, length = max(results, key=lambda run: run[0].seconds)
    row: list[object] = [len(results), sum(run.proved for run, _ in results), f"{slowest.seconds:.2f} (n = {length})"]
    table(f"slp of each run of up to {longest} symbols, {limit} s each", ["Runs", "Proved", "Slowest, s"], [row])


def growth(bench: Bench) -> None:
    rows: list[list[object]] = []
    for name in ["calgary/book1", "large/world192.txt", "large/bible.txt"]:
        whole = bench.path(name).stat().st_size
        small, large = (bench.solve("attractor", name, length, 120) for length in [whole // 10, None])
        rows.append([name, f"{large.seconds / small.seconds:.1f}×", f"{large.peak_mib / small.peak_mib:.1f}×"])
    table("γ of a whole file against its first tenth", ["File", "Time", "Memory"], rows)
