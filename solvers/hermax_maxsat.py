"""EvalMaxSAT or Open-WBO from the hermax package, as a program that follows the MaxSAT Evaluation's rules.

`make solvers` installs this as hermax-evalmaxsat and hermax-openwbo; the name chooses the solver.
"""

import sys
from collections import Counter
from pathlib import Path

from hermax.non_incremental import EvalMaxSAT, OpenWBO
from pysat.formula import WCNF

OPTIMUM = 30
UNSATISFIABLE = 20


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} INSTANCE.wcnf")
    solver = OpenWBO() if "openwbo" in Path(sys.argv[0]).name else EvalMaxSAT()
    formula = WCNF(from_file=sys.argv[1])
    for clause in formula.hard:
        solver.add_clause(clause)

    # hermax keeps one weight per soft literal, so repeated ones are summed first.
    weights: Counter[int] = Counter()
    variables = formula.nv
    for clause, weight in zip(formula.soft, formula.wght, strict=True):
        if len(clause) == 1:
            weights[clause[0]] += weight
        else:
            variables += 1
            solver.add_clause([*clause, variables])
            weights[-variables] += weight
    for literal, weight in (+weights).items():
        solver.add_soft_unit(literal, weight)

    solver.solve()
    status = int(solver.get_status())
    if status == OPTIMUM:
        true = set(solver.get_model())
        bits = "".join("1" if variable in true else "0" for variable in range(1, formula.nv + 1))
        print(f"s OPTIMUM FOUND\no {solver.get_cost()}\nv {bits}")
    else:
        print("s UNSATISFIABLE" if status == UNSATISFIABLE else "s UNKNOWN")
    return status


if __name__ == "__main__":
    sys.exit(main())
