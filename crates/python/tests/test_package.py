"""The installed package, as a user calls it."""

import dataclasses
import datetime
import doctest
import json
import os
import pickle
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest
import repsat
from pysat.examples.rc2 import RC2

TEXT = "abcdeabcdabcbcde"
SIZES = {"attractor": 5, "bms": 8, "slp": 14, "rlslp": 14, "lzend": 8, "collage": 13, "assembly": 9, "cfg": 13}
# No search settles this.
HARD = bytes(random.Random(1).choices(b"ab", k=3000))


@pytest.mark.parametrize(
    "text", [b"banana", bytearray(b"banana"), "b𝄞n𝄞n𝄞", [7, 2**32 - 1, 0, 2**32 - 1, 0, 2**32 - 1]]
)
def test_every_kind_of_text_has_one_symbol_per_item(text):
    result = repsat.solve(text, "bms", time_limit=datetime.timedelta(minutes=1), memory_limit="2G")
    assert (result.n, result.status, result.size, len(result.witness)) == (6, "optimal", 4, 4)
    repsat.verify(text, "bms", result.witness)


def test_the_measures_are_listed():
    assert set(repsat.MEASURES) == set(SIZES)
    assert repsat.MEASURES["bms"].startswith("fewest phrases")


def test_a_separator_asks_for_the_joint_assembly_index():
    result = repsat.solve("abab$bab$abab", "assembly", separator="$")
    assert (result.status, result.size, result.separator) == ("optimal", 3, ord("$"))
    repsat.verify("abab$bab$abab", "assembly", result.witness, separator=ord("$"))
    with pytest.raises(repsat.UsageError, match="takes no separator"):
        repsat.solve("a$a", "slp", separator="$")


def test_the_smallest_grammar_takes_a_rule_cost():
    result = repsat.solve("abcabcabc", "cfg", rule_cost=1)
    assert (result.status, result.size, result.rule_cost) == ("optimal", 8, 1)
    assert result.witness.productions == [[{"symbol": ord(symbol)} for symbol in "abc"], [{"rule": 0}] * 3]
    assert repsat.solve("abcabcabc", "cfg-rule-cost-1").size == 8 and "<svg" in result.to_svg()
    repsat.verify("abcabcabc", "cfg", result.witness, rule_cost=1)
    with pytest.raises(repsat.UsageError, match="takes no rule cost"):
        repsat.solve("a", "slp", rule_cost=1)


def test_a_result_has_the_fields_of_the_json_and_can_be_pickled(tmp_path):
    result = repsat.solve(TEXT, "attractor", max_length=2, certificate=tmp_path / "proof")
    fields = json.loads(result.to_json())
    assert set(fields) <= {field.name for field in dataclasses.fields(result)}
    assert all(getattr(result, key) == value for key, value in fields.items() if key != "witness")
    assert pickle.loads(pickle.dumps(result)).to_svg() == result.to_svg()
    assert repsat.verify_certificate(TEXT, result, tmp_path / "proof") == result.size
    with pytest.raises(repsat.CheckError):
        repsat.verify_certificate(TEXT[::-1], result, tmp_path / "proof")


@pytest.mark.parametrize("measure", SIZES)
def test_pysat_solves_an_instance(measure):
    instance = repsat.Instance(TEXT, measure)
    with RC2(instance.to_pysat()) as solver:
        result = instance.decode(solver.compute(), optimal=True)
        assert (result.status, result.size) == ("optimal", solver.cost + instance.size_offset)
    assert result.size == repsat.solve(TEXT, measure).size == SIZES[measure]


def test_an_instance_is_saved_and_a_wrong_model_refused(tmp_path):
    instance = repsat.Instance("banana", "attractor", encoding="paper")
    instance.save(tmp_path / "x.wcnf", "wcnf-old")
    assert f"p wcnf 6 {instance.size['hard_clauses'] + 6} 7" in (tmp_path / "x.wcnf").read_text()
    assert instance.decode_output("s SATISFIABLE\nv 111100\n").status == "bounded"
    with pytest.raises(repsat.CheckError, match="clause"):
        instance.decode([1, 2])


def test_a_notebook_gets_svg_in_which_text_stays_text():
    result = repsat.solve("<γ>&<γ>", "slp")
    for svg in [result._repr_svg_(), result.witness._repr_svg_(), result.to_svg(range(1, 4), one_based=True)]:
        assert {"γ", "&"} <= {label.text for label in ElementTree.fromstring(svg).iter()}
    assert "tikzpicture" in result.to_tikz()
    assert repsat.solve("ab", "attractor", at_most=1)._repr_svg_() is None


def test_restrictions_lists_and_quantities():
    restricted = repsat.solve("abaababa", "attractor", require={0, 1, 7})
    assert restricted.size == 5 and "restricted=True" in repr(restricted)
    lists = [repsat.solve_all("abab", "attractor", limit=limit) for limit in [None, 3, 2]]
    assert [(len(found), found.is_complete) for found in lists] == [(3, True), (3, True), (2, False)]
    assert len({witness._repr_svg_() for witness in lists[0]}) == 3
    for positions in [range(3), {5, 4, 0}]:
        repsat.verify("banana", "attractor", {"positions": positions})
    assert repsat.quantities("banana") == repsat.Quantities(sigma=3, delta=3, z=4, z_e=5, r=5)


@pytest.mark.parametrize(
    ("kind", "cause", "call"),
    [
        (ValueError, "unknown measure", lambda: repsat.solve("a", "lz")),
        (ValueError, "2\\*\\*32", lambda: repsat.solve([-1], "bms")),
        (TypeError, "not int", lambda: repsat.solve(5, "bms")),
        (TypeError, "float", lambda: repsat.solve([1.5], "bms")),
        (TypeError, "timeout: there is no such", lambda: repsat.solve("a", "bms", timeout=1)),
        (ValueError, "time_limit", lambda: repsat.solve("a", "bms", time_limit=float("nan"))),
        (ValueError, "time_limit: .* 10m", lambda: repsat.solve("a", "bms", time_limit="soon")),
        (ValueError, "maximum length", lambda: repsat.solve("a", "2-attractor", max_length=3)),
        (TypeError, "cancel", lambda: repsat.solve("a", "bms", cancel=True)),
        (TypeError, "start_from", lambda: repsat.solve("a", "bms", start_from=5)),
        (ValueError, "require", lambda: repsat.solve("a", "bms", require=[-1])),
        (ValueError, "outside the text", lambda: repsat.solve("a", "bms", forbid=[1])),
        (ValueError, "above the limit", lambda: repsat.Instance(TEXT, "bms", max_literals=9)),
        (repsat.CheckError, '"n"', lambda: repsat.verify("banana", "attractor", {"positions": [0, 1]})),
    ],
)
def test_a_mistake_raises_an_exception_that_names_it(kind, cause, call):
    with pytest.raises(kind, match=cause):
        call()


def test_another_thread_runs_meanwhile_and_ctrl_c_keeps_the_bounds():
    has_witness = threading.Event()

    def interrupt():
        has_witness.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        repsat.solve(HARD, "slp", time_limit=100, progress=lambda bounds: bounds.size and has_witness.set())
    assert (raised.value.result.status, raised.value.result.stopped_by) == ("bounded", "interrupt")


def test_the_gil_is_released_without_a_callback():
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        repsat.solve(HARD, "slp", time_limit=100)
    assert raised.value.result.stopped_by == "interrupt"


def test_progress_ends_at_the_result_and_its_exception_ends_the_search():
    seen = []
    result = repsat.solve(TEXT, "slp", progress=seen.append)
    assert (seen[-1].lower_bound, seen[-1].size) == (result.lower_bound, result.size)
    with pytest.raises(ZeroDivisionError):
        repsat.solve(HARD, "slp", time_limit=100, progress=lambda _: 1 / 0)


def test_the_manual_and_the_docstring_show_what_happens():
    manual = doctest.testfile(str(Path(__file__).parents[3] / "docs" / "library.md"), module_relative=False)
    for outcome in [manual, doctest.testmod(repsat)]:
        assert outcome.attempted > 0 and outcome.failed == 0


def test_the_processor_time_is_that_of_the_call():
    with ThreadPoolExecutor() as pool:
        beside = pool.submit(repsat.solve, HARD, "bms", time_limit=2, threads=2)
        # This call waits for its callback, while the other works.
        small = repsat.solve("banana", "bms", progress=lambda _: beside.result())
    before = time.process_time()
    large = repsat.solve(HARD, "bms", time_limit=1, threads=2)
    assert large.cpu_seconds == pytest.approx(time.process_time() - before, rel=0.2, abs=0.02)
    assert max(small.cpu_seconds, repsat.solve("banana", "bms").cpu_seconds) < beside.result().cpu_seconds / 2


def test_a_measure_and_a_time_are_named_as_for_the_command():
    result = repsat.solve(TEXT, "2-attractor", time_limit="10m")
    assert (result.max_length, result.size) == (2, repsat.solve(TEXT, "attractor", max_length=2).size)
    repsat.verify("aabb", "1-attractor", {"positions": [0, 3]})
    assert len(repsat.solve_all("aabb", "1-attractor")) == 4
    assert repsat.Instance("aabb", "1-attractor").decode([]).max_length == 1
    assert repsat.solve(HARD, "slp", time_limit="100ms").stopped_by == "time_limit"


def test_a_search_goes_on_from_earlier_results(tmp_path):
    first = repsat.solve(HARD, "slp", time_limit=1)
    (tmp_path / "first.json").write_text(first.to_json())
    for earlier in [first, tmp_path / "first.json", [first, str(tmp_path / "first.json")]]:
        second = repsat.solve(HARD, "slp", time_limit=0, start_from=earlier)
        assert first.lower_bound <= second.lower_bound and second.size <= first.size
    with pytest.raises(repsat.CheckError, match="cannot start from"):
        repsat.solve(TEXT, "slp", start_from=first)


def test_another_thread_cancels_a_call():
    cancel, has_witness = threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool:
        options = {"time_limit": 100, "cancel": cancel, "progress": lambda bounds: bounds.size and has_witness.set()}
        call = pool.submit(repsat.solve, HARD, "slp", **options)
        assert has_witness.wait(100)
        cancel.set()
    assert (call.result().status, call.result().stopped_by) == ("bounded", "interrupt")
    with pytest.raises(repsat.CancelledError):
        repsat.quantities(HARD * 3000, cancel=cancel)
