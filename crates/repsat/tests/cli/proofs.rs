//! Certificates, and VeriPB proofs under the real checker.

use itertools::Itertools;

use crate::support::{HARD, Scratch, checkout, need};

const TEXT: &str = "--word paperfold:5";

#[test]
fn each_measure_has_a_certificate_in_each_compression() {
    let scratch = Scratch::new();
    for (measure, file, verdict) in
        [("gamma", "c", "γ = 5"), ("bms", "c.gz", "b = 9"), ("slp", "c.xz", "g = 18"), ("rlslp", "c.zst", "g_rl = 18")]
    {
        scratch.sh(&format!("repsat solve {measure} {TEXT} --certificate {file} --json > result")).ok();
        assert!(scratch.read("result").contains(&format!("\"certificate\":\"{file}\"")));
        let said = scratch.sh(&format!("repsat verify result {TEXT} --certificate {file}")).ok();
        assert!(said.ends_with(&format!("so {verdict}\n")), "{said}");
        let cut_off = format!("head -c $(($(wc -c < {file}) - 5)) {file} | repsat verify result --certificate -");
        scratch.sh(&cut_off).fails(1, "is refused");
    }
    scratch.sh("xz -t c.xz || ! command -v xz; gzip -t c.gz").ok();
}

#[test]
fn bounds_are_certified_as_they_are_and_no_higher() {
    let scratch = Scratch::new();
    let mut result = scratch.sh(&format!("repsat solve {HARD} --time-limit 1 --certificate c --json")).json();
    let lower = result["lower_bound"].as_u64().unwrap();
    scratch.write("result", result.to_string());
    assert!(scratch.sh("repsat verify result --certificate c").ok().contains(&format!("so {lower} ≤ g ≤ ")));
    result["lower_bound"] = (lower + 1).into();
    scratch.write("higher", result.to_string());
    scratch.sh("repsat verify higher --certificate c").fails(1, &format!("it proves the bound {lower}, but"));
    let size = result["size"].clone();
    let forged = format!("sed 's/^claim slp {lower} /claim slp {size} /' c | repsat verify higher --certificate -");
    scratch.sh(&forged).fails(1, "but proves only");
    result["lower_bound"].take();
    result["status"] = "optimal".into();
    scratch.write("optimal", result.to_string());
    scratch.sh("repsat verify optimal --certificate c").fails(1, &format!("but the result says {size}"));
}

#[test]
fn a_certificate_that_cannot_be_had_or_does_not_fit_says_why() {
    let scratch = Scratch::new();
    scratch.write("text", "banana");
    scratch.sh("repsat solve bms text --certificate c --json > result").ok();
    scratch.sh("repsat solve bms --text bonono --certificate other").ok();
    scratch.sh("repsat verify result --certificate other").fails(1, "that of another text");
    scratch.sh("repsat verify result --certificate text").fails(1, "does not begin with");
    scratch.sh("printf '\\37\\213\\10' > c.gz; repsat verify result --certificate c.gz").fails(1, "is refused");
    scratch.sh("repsat verify result --certificate missing").fails(2, "missing");
    for (flags, cause) in [
        ("new --at-most 3", "no restrictions"),
        ("new --solver rc2", "only the embedded"),
        ("new --direct", "run --proof"),
        ("text", "is an input"),
        ("-", "needs a file"),
        ("no/such/folder", "cannot write"),
    ] {
        scratch.sh(&format!("repsat solve bms text --certificate {flags}")).fails(2, cause);
    }
    assert!(!scratch.path("new").exists());
}

#[test]
fn a_run_that_is_too_long_for_the_checker_ends_with_bounds() {
    let scratch = Scratch::new();
    scratch.write("text", "a".repeat(3000));
    let result = scratch.sh("repsat solve slp text --certificate c --json | tee result").json();
    assert!(result["lower_bound"] == 13 && result["size"] == 15 && result["stopped_by"] == "stalled", "{result}");
    scratch.sh("repsat verify result --certificate c").ok();
}

/// A folder with the `result` and the certificate `c` for a run.
fn solved_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("text", "a".repeat(100_000));
    scratch.sh("repsat solve bms text --certificate c -o result").ok();
    scratch
}

#[test]
fn a_costly_certificate_ends_at_a_limit_with_the_reason() {
    let scratch = solved_run();
    let verify = |step: &str, limit: &str| {
        scratch.sh(&format!("(head -n 2 c; yes '{step}') 2> /dev/null | repsat verify result --certificate - {limit}"))
    };
    verify("", "--time-limit 0.2").fails(1, "the time limit was reached");
    verify("cover 0 2", "--memory-limit 100M").fails(1, "memory limit");
    scratch.sh("repsat verify result --certificate c --time-limit 10m --memory-limit 1G").ok();
    let dead_ends: String = (1..4000).map(|source| format!(" : 0 0 {source}")).collect();
    let costly = format!("conflict 0 100000{dead_ends}\nend\n");
    scratch.write("costly", scratch.read("c").lines().take(2).join("\n") + "\n" + &costly);
    scratch.sh("repsat verify result --certificate costly").fails(1, "its size allows; --time-limit lets it go on");
    scratch.sh("repsat verify result --certificate costly --time-limit 1h").fails(1, "but proves only 0");
    // Nothing ever arrives through this pipe.
    scratch.sh("mkfifo pipe; repsat verify result --certificate pipe --time-limit 0.2").fails(1, "the time limit");
    scratch.sh("repsat verify result /dev/zero --memory-limit 60M").fails(1, "the memory limit was reached");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux keeps to a limit on the address space")]
fn an_allocation_that_fails_is_an_error() {
    let scratch = solved_run();
    // The threads of many cores would take all of this address space.
    let verify = "SLURM_CPUS_ON_NODE=1 repsat verify result --certificate - --memory-limit 100G --time-limit 1h";
    let endless = format!("(head -n 2 c; yes 'define 1 1..100000') 2> /dev/null | (ulimit -v 600000; {verify})");
    scratch.sh(&endless).fails(1, "out of memory");
}

#[test]
fn a_comment_cannot_make_a_claim_ours() {
    let scratch = Scratch::new();
    let result = scratch.sh(&format!("repsat gen slp {TEXT} -o f; repsat run f | repsat decode f - --json")).json();
    assert_eq!((&result["proof"], &result["prover"]), (&"external".into(), &"solver_output".into()));
    let result = scratch.sh(&format!("repsat solve slp {TEXT} --direct --json")).json();
    assert_eq!((&result["proof"], &result["prover"]), (&"builtin".into(), &"embedded_solver".into()));
}

#[test]
fn a_study_checks_its_certificates_and_reports_them() {
    let scratch = Scratch::new();
    let study = "words = ['paperfold:4']\nmeasures = ['bms']\n[[group]]\ncertificates = true\n[[group]]\n";
    scratch.write("study.toml", study);
    scratch.sh("repsat batch study.toml --out runs && mv runs moved && repsat report moved").ok();
    let rows = scratch.sh("cat moved/report/results.jsonl").json_lines();
    assert_eq!(rows.iter().map(|row| row["certified"].as_bool().unwrap()).collect_vec(), [false, true]);
    let [record, certificate] = ["record", "certificate"].map(|field| rows[1][field].as_str().unwrap());
    scratch.sh(&format!("cd moved; repsat verify {record} --certificate {certificate}")).ok();
    assert_eq!(scratch.read("moved/report/report.html").matches("optimal, certified").count(), 1);
    assert_eq!(scratch.read("moved/report/results.tex").matches("$^*$").count(), 2);
    scratch.write("study.toml", format!("direct = true\n{study}"));
    scratch.sh("repsat batch study.toml --dry-run").fails(2, "line 4: there can be no certificate");
}

#[test]
fn stored_certificates_of_each_format_are_still_accepted() {
    let (scratch, fixtures) = (Scratch::new(), checkout().join("crates/repsat/tests/fixtures"));
    let files = ["certificate-1", "certificate-2"].map(|folder| std::fs::read_dir(fixtures.join(folder)).unwrap());
    let mut checked = 0;
    for result in files.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if result.extension().is_some_and(|ending| ending == "json") {
            let certificate = result.with_extension("cert.xz");
            let stored: serde_json::Value = serde_json::from_slice(&std::fs::read(&result).unwrap()).unwrap();
            scratch.write("text", stored["input"]["text"].as_str().unwrap());
            scratch.sh(&format!("repsat verify {result:?} text --certificate {certificate:?}")).ok();
            checked += 1;
        }
    }
    assert_eq!(checked, 15);
}

#[test]
fn a_certificate_has_format_2_only_if_it_needs_cliques() {
    let scratch = Scratch::new();
    let ferry = "The ferry leaves the north shore at six and reaches the south shore at seven.";
    for (text, format) in [(ferry.to_owned(), 1), (ferry.replace(' ', "    "), 2)] {
        scratch.write("text", text);
        scratch.sh("repsat solve slp text --without chains,branching,formula --certificate c --json > r.json").ok();
        assert!(scratch.read("c").starts_with(&format!("repsat-certificate {format}\n")));
        assert!(scratch.read("c").contains("\nrow "));
        scratch.sh("repsat verify r.json text --certificate c").ok();
    }
}

#[test]
fn a_note_says_what_keeps_veripb_from_reading_the_pair() {
    let (scratch, current) = (Scratch::new(), &b"c fine\r\n\nh 1 2 0\n1 -1 0\n"[..]);
    scratch.write("packed.wcnf", current);
    scratch.sh("gzip packed.wcnf").ok();
    let note = |arguments: &str| {
        let finished = scratch.sh(&format!("repsat run {arguments}"));
        assert!(finished.stdout.contains("\ns "), "{finished:?}");
        finished.stderr
    };
    for (file, contents, expected) in [
        ("f.wcnf", current, ""),
        ("f.cnf", b"c fine\np cnf 1 1\n\n1 0\n", ""),
        ("f.txt", current, "--wcnf"),
        ("f.wcnf", b"p cnf 1 1\n1 0\n", "--cnf"),
        ("f.wcnf", b"p wcnf 1 1 9\n9 1 0\n", "line 1 of the formula is of the WCNF format before 2022"),
        ("f.wcnf", b"h 1 0\nc caf\xe9\n", "line 2 of the formula is not UTF-8"),
        ("f.wcnf", b"\xef\xbb\xbfh 1 0\n", "byte-order mark"),
        ("f.cnf", b"\np cnf 1 1\n1 0\n", "line 1 of the formula must be a comment"),
    ] {
        scratch.write(file, contents);
        let note = note(&format!("{file} --proof p"));
        assert!(note.contains(expected) && note.is_empty() == expected.is_empty(), "{expected}: {note}");
    }
    let both = note("packed.wcnf.gz --proof p.zst --competition");
    assert!(both.contains("the formula is compressed") && both.contains("the proof is compressed"), "{both}");
    assert!(note("- --proof p < f.txt").contains("needs the formula as a file"));
}

fn need_veripb() -> Option<std::path::PathBuf> {
    let installed = Some(checkout().join(".solvers/bin/veripb")).filter(|path| path.exists());
    need("veripb", installed.or_else(|| which::which("veripb").ok()))
}

/// Has empty, repeated and tautological clauses, soft ones of any length, and huge weights.
fn random_wcnf(rng: &mut fastrand::Rng) -> String {
    let (heaviest, variables, hard_share) = (rng.choice([1, 3, 20, 1 << 57]).unwrap(), rng.i32(3..20), rng.u8(..6));
    let mut clause = |_| {
        let (weight, lengths) =
            if rng.u8(..10) < hard_share { ("h".into(), 2..5) } else { (rng.u64(..=heaviest).to_string(), 1..4) };
        let length = if rng.u8(..100) == 0 { 0 } else { rng.usize(lengths) };
        let literals = (0..length).map(|_| rng.i32(1..=variables) * (2 * rng.i32(0..2) - 1)).chain([0]).join(" ");
        format!("{weight} {literals}\n")
    };
    (0..100).map(&mut clause).collect()
}

#[test]
fn veripb_accepts_each_proof_and_none_for_another_formula() {
    let Some(veripb) = need_veripb() else { return };
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let verified = |file: &str, flags: &str| {
        let answer = scratch.sh(&format!("repsat run {file} --proof p {flags}")).ok();
        let verdict = scratch.sh(&format!("{veripb:?} {file} p")).ok();
        (answer.lines().find_map(|line| line.strip_prefix("o ")).unwrap_or("INF").to_owned(), verdict)
    };
    let proves_optimum = |threads: usize| {
        let (cost, verdict) = verified("f.wcnf", &format!("--threads {threads}"));
        assert!(verdict.contains(&format!("s VERIFIED BOUNDS {cost} <= obj <= {cost}\n")), "{cost} {verdict}");
        cost
    };
    let costs = (0..150).map(|round| {
        scratch.write("f.wcnf", random_wcnf(&mut rng));
        proves_optimum(1 + round % 3)
    });
    assert!((5..100).contains(&costs.filter(|cost| cost == "INF").count()));
    scratch.write("f.wcnf", "");
    proves_optimum(1);
    for measure in ["attractor", "bms", "rlslp", "slp --encoding paper", "slp"] {
        scratch.sh(&format!("repsat gen {measure} {TEXT} -o f.wcnf")).ok();
        proves_optimum(2);
    }
    assert_ne!(scratch.sh(&format!("sed '/^1 /d' f.wcnf > other.wcnf; {veripb:?} other.wcnf p")).code, Some(0));
    for (most, verdict) in [(17, "s VERIFIED UNSATISFIABLE"), (18, "s VERIFIED SATISFIABLE")] {
        scratch.sh(&format!("repsat gen slp {TEXT} --at-most {most} -o f.cnf")).ok();
        assert!(verified("f.cnf", "").1.contains(verdict));
    }
    scratch.sh("repsat gen slp --word kolakoski --prefix 600 -o f.wcnf; repsat run f.wcnf --proof p --time-limit 2");
    assert!(scratch.sh(&format!("{veripb:?} f.wcnf p")).ok().contains("s VERIFIED BOUNDS"));
}
