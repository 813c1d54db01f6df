"""Compares the results.jsonl of a report with every published value that it has a run for."""

import json
import sys
from pathlib import Path

from .harness import published

# Every corpus file of the tables is longer than the prefixes of the sweeps.
LONGEST_SWEPT = 3000


def main() -> None:
    paper, prefixes = published("esa2022.tsv"), published("kr2026.tsv")
    unconfirmed = {(name, measure) for name, row in paper.items() for measure, value in row.items() if value.isdigit()}
    total, compared, wrong = len(unconfirmed), 0, []
    for run in map(json.loads, Path(sys.argv[1]).read_text().splitlines()):
        name, measure = run["input"], run["measure"]
        is_whole = name in paper and (":" in name or run["n"] > LONGEST_SWEPT)
        if is_whole:
            value = paper[name].get(measure, "-")
        else:
            row = next((row for known, row in prefixes.items() if name.startswith(known) and "/" in known), {})
            value = row.get(str(run["n"]), "-") if measure == "bms" else "-"
        if value.isdigit() and run["size"] is not None:
            compared += 1
            if not run["lower_bound"] <= int(value) <= run["size"]:
                wrong.append(f"{measure} of {name} is {run['lower_bound']}..{run['size']}, but {value} is published")
            elif run["status"] == "optimal" and is_whole:
                unconfirmed.discard((name, measure))
    print(f"{compared} runs have a published value, and {len(wrong)} differ from it")
    print(f"{total - len(unconfirmed)} of the {total} values of ESA 2022 were proved again")
    if wrong or unconfirmed:
        sys.exit("\n".join(wrong + [f"{measure} of {name} was not proved" for name, measure in sorted(unconfirmed)]))


if __name__ == "__main__":
    main()
