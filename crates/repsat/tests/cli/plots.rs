//! The measures against the length, from `measures` and from a study.

use std::collections::HashSet;

use crate::support::Scratch;

const COLUMNS: [&str; 5] = ["δ", "γ", "b", "z", "g"];

/// What stands between `start` and `end`, each time.
fn parts<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

#[test]
fn measures_plots_each_column_in_a_style_of_its_own() {
    let scratch = Scratch::new();
    let measures = "repsat measures --word thue-morse:2..5 --columns delta,gamma,b,z,g";
    scratch.sh(&format!("{measures} -o m.svg && {measures} --format tikz -o m.tex")).ok();
    let (svg, tex) = (scratch.read("m.svg"), scratch.read("m.tex"));
    assert!(svg.starts_with("<svg") && COLUMNS.iter().all(|symbol| svg.contains(&format!(">{symbol}</text>"))));
    assert_eq!(HashSet::<&str>::from_iter(parts(&svg, "stroke-dasharray=\"", "\"")).len(), 5);
    assert_eq!(parts(&tex, "\\addlegendentry{", "}\n"), ["$\\delta$", "$\\gamma$", "$b$", "$z$", "$g$"]);
    // These are the values of b, which a theorem gives.
    assert!(tex.contains("{(4,4) (8,5) (16,6) (32,7)}"), "{tex}");
    assert!(svg.contains("thue-morse") && tex.contains("thue-morse"));
    for format in ["svg", "tikz"] {
        assert!(!scratch.sh(&format!("{measures} --format {format} --no-title")).ok().contains("thue-morse"));
    }
}

#[test]
fn several_texts_are_named_and_no_other_ending_gets_a_text_table() {
    let scratch = Scratch::new();
    let svg = scratch.sh("repsat stats --text '<a>&' --text banana --text banal --prefix 2..4 --format svg").ok();
    assert!(svg.contains(">minimal: &#60;a&#62;&#38;<") && svg.contains(">minimal: bana (2)<"), "{svg}");
    let tex = scratch.sh("repsat measures --word a=b,b=aab:7..8 --prefix 5,10 --columns cfg --format tikz").ok();
    let legends = parts(&tex, "\\addlegendentry{", "}\n");
    assert!(legends.len() == 2 && legends.iter().all(|legend| legend.starts_with("$\\mathit{cfg}$: ")), "{tex}");
    scratch.sh("repsat measures --text ab --text abc -o m.svg").fails(2, "several lengths");
    for ending in ["png", "eps", "JPG", "dot"] {
        scratch.sh(&format!("repsat measures --text ab --prefix 1,2 -o m.{ending}")).fails(2, "cannot write");
    }
    assert_eq!(scratch.list("."), ["tmp"]);
}

#[test]
fn a_study_has_the_values_and_the_curves_of_the_table() {
    let scratch = Scratch::new();
    let study =
        "words = ['thue-morse:2..5']\nmeasures = ['delta', 'gamma', 'b', 'z', 'g']\nencodings = ['compact', 'paper']";
    scratch.write("study.toml", study);
    assert!(scratch.sh("repsat batch study.toml --out runs").ok().starts_with("32 jobs: 32 done"));
    scratch.sh("repsat report runs --no-title").ok();
    let table = scratch.sh("repsat measures --word thue-morse:2..5 --columns delta,z --json").json_lines();
    let results = scratch.sh("cat runs/report/results.jsonl").json_lines();
    for quantity in ["delta", "z"] {
        let rows = results.iter().filter(|row| row["measure"] == quantity);
        assert!(rows.map(|row| row["size"].as_f64()).eq(table.iter().map(|row| row[quantity].as_f64())));
    }
    let svg = scratch.read("runs/report/plots/thue-morse-value.svg");
    assert!(COLUMNS.iter().all(|symbol| svg.contains(&format!(">{symbol}</text>"))) && !svg.contains("thue"), "{svg}");
    assert!(!scratch.read("runs/report/plots/solved.svg").contains('δ'));
    assert!(scratch.read("runs/report/results.tex").contains("$\\delta$"));
}

#[test]
fn a_count_that_reaches_a_limit_waits_for_a_retry() {
    let scratch = Scratch::new();
    scratch.write("study.toml", "words = ['kolakoski:21']\nmeasures = ['e']");
    assert!(scratch.sh("repsat batch study.toml --out runs --time-limit 0").ok().contains("1 failed (1 time)"));
    assert!(scratch.sh("repsat batch study.toml --out runs --retry").ok().contains("1 done"));
}
