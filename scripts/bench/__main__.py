"""Prints the tables of docs/performance.md as Markdown, and fails if a published value differs."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from . import assembly, certificates, cfg, collection, further, large, optima, whole, workers
from .generation import generation
from .harness import Bench
from .peer import CASES, COLLAGES, SLICES, side_by_side
from .rounds import rounds


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help="which tables; by default all")
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--corpora", type=Path, required=True)
    parser.add_argument("--results", type=Path, default=Path("bench-results"))
    parser.add_argument("--satcomp", type=Path, help="a checkout, for the side-by-side table")
    parser.add_argument("--satcomp-python", default=sys.executable, help="a Python that has satcomp's dependencies")
    parser.add_argument("--versions", type=Path, help="a folder with genomes.xz and suffixes.{100,500,all}.xz")
    parser.add_argument("--genomes", type=Path, help="a folder with the FASTA files of S. aureus")
    parser.add_argument("--all-genomes", type=Path, help="a folder with the FASTA files of SARS-CoV-2")
    parser.add_argument("--big-bwt", type=Path, help="the program bigbwt, for the side-by-side table")
    parser.add_argument("--assembly-solver", type=Path, help="the program asscpp_combined_static_strings")
    parser.add_argument("--sgp", type=Path, help="the program sgp of Benz and Kötzing")
    parser.add_argument("--quick", action="store_true", help="a subset with short limits: a few minutes")
    parser.add_argument("--exhaustive", action="store_true", help="also try the prefixes after an unsettled one")
    parser.add_argument("--limit", type=int, default=60, help="the seconds for each prefix and whole file")
    options = parser.parse_args()
    bench = Bench(options.binary, options.corpora, options.results)
    limit = 1 if options.quick else options.limit

    sections: dict[str, Callable[[], None]] = {
        "paper": lambda: optima.paper(bench),
        "corpus": lambda: optima.corpus(bench, with_large=not options.quick),
        "bms": lambda: optima.prefixes(bench, "bms", limit, options.exhaustive),
        "slp": lambda: optima.prefixes(bench, "slp", limit, options.exhaustive),
        "long": lambda: optima.long_prefixes(bench, limit),
        "whole-bms": lambda: whole.whole_files(bench, "bms", limit),
        "whole-slp": lambda: whole.whole_files(bench, "slp", limit),
    }
    texts = options.versions and collection.Texts(options.versions, options.genomes, options.results / "texts")
    if not options.quick:
        sections["workers"] = lambda: workers.absences(bench, texts)
        sections["threads"] = lambda: workers.threads(bench)
        sections["families"] = lambda: optima.families(bench, limit)
        sections["lzend"] = lambda: further.lzend_prefixes(bench, limit)
        sections["whole-lzend"] = lambda: further.lzend_files(bench, limit)
        sections["k-attractors"] = lambda: further.k_attractors(bench, limit)
        sections["collage"] = lambda: further.collage_of_text(bench, limit)
        sections["cfg"] = lambda: cfg.prefixes(bench, limit)
        sections["whole-cfg"] = lambda: cfg.whole_files(bench, limit)
        sections["certified-cfg"] = lambda: cfg.certified_files(bench, limit)
        sections["certified"] = lambda: certificates.optima(bench, limit, [300, 500, 1000])
        sections["certified-whole"] = lambda: certificates.whole_files(bench, limit)
        sections["time"] = lambda: whole.time_and_tightness(bench)
        sections["rounds"] = lambda: rounds(bench)
        sections["runs"] = lambda: optima.runs(bench, 2000, 10)
        sections["words"] = lambda: optima.open_words(bench, 20)
        sections["growth"] = lambda: optima.growth(bench)
        sections["gen"] = lambda: generation(bench)
        sections["limits"] = lambda: large.limits(bench)
    if options.versions:
        sections["quantities"] = lambda: large.quantities(bench, options.versions)
        sections["collections"] = lambda: collection.bounds(bench, texts, collection.GOALS)
        sections["versions"] = lambda: collection.bounds(bench, texts, collection.SMALLER_GOALS)
        sections["certified-collections"] = lambda: collection.certificates(bench, texts)
        sections["run-index"] = lambda: collection.quantities(bench, texts, options.big_bwt)
    if options.all_genomes:
        sections["all-genomes"] = lambda: collection.all_genomes(bench, options.all_genomes)
    cap = 10 if options.quick else 60
    if options.assembly_solver:
        sections["assembly"] = lambda: assembly.side_by_side(bench, options.assembly_solver, cap)
    if options.sgp:
        sections["cfg-peer"] = lambda: cfg.side_by_side(bench, options.sgp, limit)
    if options.satcomp:
        sections["satcomp"] = lambda: side_by_side(bench, CASES, options.satcomp, options.satcomp_python, cap)
        sections["slices"] = lambda: side_by_side(bench, SLICES, options.satcomp, options.satcomp_python, cap)
        if (options.satcomp / "src" / "cs_solver.py").exists():
            sections["collage-peer"] = lambda: side_by_side(
                bench, COLLAGES, options.satcomp, options.satcomp_python, cap
            )
    for name in options.sections or sections:
        if name not in sections:
            parser.error(f"with these options, the sections are {', '.join(sections)}")
        sections[name]()
    if bench.wrong:
        sys.exit("\n".join(bench.wrong))


main()
