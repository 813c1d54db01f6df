//! Reading solver output in each dialect, and detecting false answers.

use repsat_wcnf::{Answer, Evaluation, Reader, Verdict, audit};

/// Its optimum, 2, is at 0101.
const FORMULA: &str = "h 1 2 0\nh 3 4 0\nh -1 -2 0\n2 -1 0\n1 -2 0\n2 -3 0\n1 -4 0\n";

fn conclude(formula: &str, output: &[u8]) -> String {
    let judge = || -> Result<Verdict, Box<dyn std::error::Error>> {
        let answer = Answer::read(output, 4)?;
        let model = answer.model.clone().unwrap_or_default();
        let mut evaluation = Evaluation::new(&model);
        Reader::new(formula.as_bytes())?.read_into(&mut evaluation)?;
        Ok(audit(&answer, &evaluation)?)
    };
    match judge() {
        Ok(Verdict::Model { model, cost, optimal, .. }) => {
            format!("{} {cost} {}", if optimal { "optimal" } else { "feasible" }, model.to_bits(4))
        }
        Ok(other) => format!("{other:?}"),
        Err(error) => error.to_string(),
    }
}

#[test]
fn every_dialect_gives_the_same_optimum() {
    for output in [
        "o 2\ns OPTIMUM FOUND\nv 0101\n",
        "s OPTIMUM FOUND\r\no 2\r\nv 0101",
        "c 50%\rs OPTIMUM FOUND\ro 2\rv 0101\r",
        "v 0 1 0 1\no 2\ns OPTIMUM FOUND\n",
        "s OPTIMUM FOUND\nv 01\nv 01\n",
        "s OPTIMUM FOUND\nv 0\nv 1 0\nv 1\n",
        "s OPTIMUM FOUND\no 2.000\nv -1 2 -3 4 \n",
        "s OPTIMUM FOUND\nv -1 2\nc wait\nv -3 4\nv 0\n",
        "s OPTIMUM FOUND\nv 4 2 0\n",
        "s OPTIMUM FOUND\nv 2 4 900 0\n",
        "s OPTIMUM FOUND\nv 0101110\n",
        "v 1 -2 3 -4 0\no 4\nv -1 2 3\nv -4 0\no 3\nv -1 2 -3 4 0\no 2\ns OPTIMUM FOUND\n",
        "o 4\nv 1010\no 2\nv 0101\ns OPTIMUM FOUND\n",
        "v 1 -2 3 -4\nv -1 2 -3 4\no 2\ns OPTIMUM FOUND\n",
        "v 1010\nv 0101\no 2\ns OPTIMUM FOUND\n",
        "v -1 2\no 2\nv -3 4\ns OPTIMUM FOUND\n",
        "solver 1.0\nversion 2\n\to 2\n s  OPTIMUM  FOUND\nv\t0101\n",
    ] {
        assert_eq!(conclude(FORMULA, output.as_bytes()), "optimal 2 0101", "{output:?}");
        let logged: String = output.split('\n').chain(["EOF"]).map(|line| format!("0.01/10.25\t{line}\n")).collect();
        assert_eq!(conclude(FORMULA, logged.as_bytes()), "optimal 2 0101", "{logged:?}");
    }
}

#[test]
fn nothing_is_trusted() {
    for (output, expected) in [
        ("o 3\ns SATISFIABLE\nv -1 2 3\n", "feasible 3 0110"),
        ("s OPTIMUM\nv 0101\n", "feasible 2 0101"),
        ("o 2\n", "Unknown"),
        ("c LB 2\nc LB 1\n", "AtLeast(2)"),
        ("c LB 1\nv 0101\n", "feasible 2 0101"),
        ("c LB 2\nv 0101\n", "optimal 2 0101"),
        ("c LB : 2\nc LB 2 UB 4\nc LB -2\nc LB 2.5\nc lb 2\n", "Unknown"),
        ("c LB 3\ns OPTIMUM FOUND\nv 0101\n", "the solver claims the lower bound 3, but its model costs 2"),
        ("c LB 18446744073709551615\n", "the solver claims the lower bound 18446744073709551615, but all soft"),
        ("c no log\n0.01/0.02\tv 0101\n", "Unknown"),
        ("1/2\tv 0101\n", "Unknown"),
        ("0.01/0.02\ts OPTIMUM FOUND\n0.01/0.02\tv 011", "the solver's output is cut off"),
        ("s UNSATISFIABLE\n", "Unsatisfiable"),
        ("s UNSATISFIABLE\nv 0101\n", "the solver says UNSATISFIABLE, but"),
        ("s OPTIMUM FOUND\no 2\n", "the solver claims a solution but prints no model"),
        ("s OPTIMUM FOUND\no 1\nv 0101\n", "the solver's last o line says 1, but its model costs 2"),
        ("s OPTIMUM FOUND\nv 1101\n", "the model falsifies hard clause 3"),
        ("s OPTIMUM FOUND\no 2\nv 01", "the solver's output is cut off in mid-model, after 2 of 4"),
        ("s OPTIMUM FOUND\no 2\nv -1 2 -", "the solver's output is cut off"),
        ("s OPTIMUM FOUND\nv 011", "the solver's output is cut off"),
        ("s OPTIMUM FOUND\nv 0000011\n", "the model falsifies hard clause 1; it has 7 variables and the instance 4"),
        ("s OPTIMUM FOUND\nv 2 4 -2\n", "line 2 of the solver's output: the model makes variable 2 both"),
        ("s OPTIMUM FOUND\nv 01x1\n", "line 2 of the solver's output: expected bits or literals"),
        ("v 2 99999999999\n", "line 1 of the solver's output: expected a literal"),
        ("v 2 99999999\n", "line 1 of the solver's output: the model has variable 99999999, but the instance has 4"),
        ("o 1.5\n", "line 1 of the solver's output: expected a whole cost"),
        ("s OPTIMUM FOUND\ns UNSATISFIABLE\n", "line 2 of the solver's output: this s line contradicts"),
    ] {
        let conclusion = conclude(FORMULA, output.as_bytes());
        assert!(conclusion.starts_with(expected), "{output:?}: {conclusion}");
    }
}

#[test]
fn mutated_output_never_panics_or_yields_a_bad_model() {
    let pieces = [
        "\nc LB ",
        "0.1/0.2\t",
        "",
        " ",
        "\n",
        "0",
        "1",
        "-",
        "\nv ",
        "\no ",
        "\ns ",
        ".",
        "999",
        "18446744073709551616",
        "\0",
    ];
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..std::env::var("REPSAT_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap()) {
        let mut bytes = rng
            .choice(["o 2\ns OPTIMUM FOUND\nv 0101\n", "v 1 -2 3 -4 0\no 4\nv -1 2\nv -3 4 0\no 2\n"])
            .unwrap()
            .as_bytes()
            .to_vec();
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(..bytes.len());
            bytes.splice(at..at + rng.usize(..2), rng.choice(pieces).unwrap().bytes());
        }
        let conclusion = conclude(FORMULA, &bytes);
        if let Some(model) = conclusion.strip_prefix("optimal ").or(conclusion.strip_prefix("feasible ")) {
            assert!(
                ["2 0101", "3 0110", "3 1001", "4 0111", "4 1010", "5 1011"].contains(&model),
                "{}",
                bytes.escape_ascii()
            );
        }
    }
}

#[test]
fn the_s_and_o_lines_may_stand_anywhere_among_those_of_a_model() {
    for values in [["v 01", "v 10"], ["v 0 1", "v 1 0"], ["v -1 2", "v 3 -4 0"], ["v -1 2 3", "v -4"]] {
        for place in 0..12 {
            let mut lines = values.to_vec();
            lines.insert(place % 3, "o 7");
            lines.insert(place / 3, "s OPTIMUM FOUND");
            let answer = Answer::read((lines.join("\n") + "\n").as_bytes(), 4).unwrap();
            assert_eq!((answer.cost, answer.model.unwrap().to_bits(4)), (Some(7), "0110".into()), "{lines:?}");
        }
    }
}
