//! Several records, files or folders as one text.

use crate::support::Scratch;

fn collection() -> Scratch {
    let scratch = Scratch::new();
    for (name, contents) in [
        ("versions/b", "ab\0"),
        ("versions/a", "abc"),
        ("versions/c/d", "bc"),
        ("versions/.git/HEAD", "hidden"),
        ("one.fa", ">x\nAC\n>y\ngt\n"),
        ("two.fa", ">y\nTT"),
        ("reads.fq", "@x\nAC\n+\nII\n@y\nGT\n+\nII\n"),
        ("small", "0 1 3\n"),
        ("signed", "-1\n"),
        ("γ", "γ\n"),
    ] {
        scratch.write(name, contents);
    }
    scratch.write("every", (0..=255).collect::<Vec<u8>>());
    scratch
}

#[test]
fn a_symbol_that_no_part_has_stands_between_neighbours() {
    let scratch = collection();
    for (arguments, expected) in [
        ("versions", "abc\u{1}ab\0\u{1}bc"),
        ("versions --separator none", "abcab\0bc"),
        ("versions --offset 2 --prefix 3", "c\u{1}a"),
        ("versions/c/d versions/a", "bc\0abc"),
        ("versions/a", "abc"),
        ("every versions/a --offset 255", "ÿ\u{100}abc"),
        ("one.fa two.fa --as fasta", "AC$GT$TT"),
        ("one.fa two.fa --as fasta --record y", "GT$TT"),
        ("one.fa two.fa --as fasta --separator none --offset 1 --prefix 4", "CGTT"),
        ("reads.fq --as fastq", "AC$GT"),
        ("small small --as ints", "\0\u{1}\u{3}\u{2}\0\u{1}\u{3}"),
        ("small signed --as ints", "\u{1}\u{2}\u{3}\u{4}\0"),
        ("γ versions/a --as text", "γ\0abc"),
    ] {
        let result = scratch.sh(&format!("repsat solve bms --join {arguments} --json | tee result.json")).json();
        assert_eq!(result["input"]["text"], expected, "{arguments}");
        scratch.sh(&format!("repsat verify result.json && repsat verify result.json --join {arguments}")).ok();
    }
}

#[test]
fn a_result_says_how_to_join_its_inputs_again() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let genome: String = (0..3000).map(|_| rng.choice(['a', 'c', 'g', 't']).unwrap()).collect();
    scratch.write("genomes/1.fa", format!(">a\n{genome}\n"));
    scratch.write("genomes/2.fa", format!(">b\n{genome}\n>c\nAAA\n"));
    scratch.sh("repsat solve attractor genomes --as fasta --join --separator none --json > result.json").ok();
    assert!(scratch.sh("repsat show result.json").ok().contains("n = 6003"));
    scratch.sh("mv genomes moved && repsat verify result.json").fails(2, "genomes/1.fa: No such file");
    scratch.sh("repsat verify result.json moved --as fasta && repsat show result.json moved/1.fa moved/2.fa").ok();
    scratch.sh("repsat verify result.json moved --as fasta --join").fails(1, "this one has 6005");
    assert_eq!(scratch.sh("repsat verify result.json moved/2.fa moved/1.fa").code, Some(1));
}

#[test]
fn a_flag_of_verify_beats_what_the_result_records() {
    let scratch = Scratch::new();
    scratch.write("t", "a\ra\na");
    scratch.sh("repsat solve attractor t --as text --join --certificate c -o joined").ok();
    scratch.sh("repsat solve attractor t --as text -o single").ok();
    scratch.sh("repsat solve attractor t --join --offset 1 -o shifted").ok();
    for arguments in [
        "joined t --as bytes --certificate c",
        "joined --as bytes --certificate c",
        "single --as bytes",
        "single --prefix 4",
        "shifted t --offset 0",
        "shifted --offset 0",
    ] {
        scratch.sh(&format!("repsat verify {arguments}")).fails(1, "the result");
    }
    scratch.sh("repsat verify joined t --as text --offset 0").ok();
    scratch.sh("repsat show joined t --as bytes").fails(1, "another text");
    scratch.sh("repsat verify single --as text && repsat verify shifted --offset 1 --as bytes").ok();
}

#[test]
fn a_verdict_says_exactly_which_text_it_is_about() {
    let scratch = collection();
    scratch.write("a b", "banana");
    for (solved, given, expected) in [
        ("versions/a", "", "versions/a (n = 3)"),
        ("versions/a --prefix 2", "", "versions/a --prefix 2 (n = 2)"),
        ("versions/a --join --offset 1", "versions/a", "versions/a --join --offset 1 (n = 2)"),
        ("γ --as text --charset gbk", "", "γ --as text --charset gbk (n = 1)"),
        ("one.fa --as fasta --record y", "", "one.fa --as fasta --record y (n = 2)"),
        ("*.fa --as fasta --join --separator none", "*.fa", "one.fa two.fa --as fasta --join --separator none (n = 6)"),
        ("'a b'", "", "\"a b\" (n = 6)"),
        ("'a b' --offset 2", "- --offset 2 < 'a b'", "stdin --offset 2 (n = 4)"),
        ("--word vtm --prefix 9", "", "vtm --prefix 9 (n = 9)"),
        ("--word thue-morse:3", "", "thue-morse:3 (n = 8)"),
    ] {
        scratch.sh(&format!("repsat solve bms {solved} -o result")).ok();
        let verdict = scratch.sh(&format!("repsat verify result {given}")).ok();
        assert!(verdict.contains(&format!(" for {expected}, so ")), "{verdict}");
    }
    let own_text = r#""input": {"source": {"literal": [97]}}"#;
    scratch.write("result", format!(r#"{{"measure": "attractor", "witness": {{"positions": [0]}}, {own_text}}}"#));
    scratch.sh("repsat verify result").fails(2, "no input");
}

#[test]
fn without_the_flag_several_inputs_are_refused() {
    let scratch = collection();
    for (arguments, cause) in [
        ("solve bms versions", "--join"),
        ("solve bms one.fa two.fa", "--join"),
        ("solve bms one.fa --as fasta", "--join"),
        ("solve bms one.fa --separator none", "--join"),
        ("solve bms tmp --join", "holds no file"),
        ("solve bms one.fa small --as fasta --join", "small: line 1"),
        ("gen bms versions --join -o versions/a", "would be lost"),
    ] {
        scratch.sh(&format!("repsat {arguments}")).fails(2, cause);
    }
}

#[test]
fn a_study_joins_its_inputs() {
    let scratch = collection();
    scratch
        .write("study.toml", "inputs = ['*.fa']\nas = 'fasta'\njoin = true\nmeasures = ['bms']\nprefixes = [3, 9]\n");
    scratch.sh("repsat batch study.toml --out runs && repsat report runs").ok();
    let sizes: Vec<_> =
        scratch.sh("cat runs/report/results.jsonl").json_lines().iter().map(|row| row["size"].clone()).collect();
    assert_eq!(sizes, [3, 8]);
}

#[test]
fn a_name_and_a_number_are_never_mixed_in_silence() {
    let scratch = Scratch::new();
    scratch.write("a.fa", ">1\nAA\n>2\nCC\n");
    scratch.write("b.fa", ">1\nGG\n>X\nTTTT\n");
    scratch.write("c.fa", ">2\nA\n>1\nC\n");
    scratch.write("gaps.fa", ">1\nA\n>2\n-\n");
    let by_number = "b.fa: no record has the name \"2\", so number 2 is read, \"X\"";
    for (arguments, expected, note) in [
        ("a.fa b.fa --record 2", "CC$TTTT", by_number),
        (&format!("{} b.fa --record 2", "gaps.fa ".repeat(7)), "-$-$-$-$-$-$-$TTTT", by_number),
        ("a.fa c.fa --record 2", "CC$A", "c.fa: the record with the name \"2\" is read, not number 2"),
        ("a.fa b.fa c.fa --record '#2'", "CC$TTTT$C", ""),
        ("a.fa b.fa --record 1", "AA$GG", ""),
    ] {
        let finished = scratch.sh(&format!("repsat solve bms --as fasta --join {arguments} --json"));
        assert!(finished.stderr.contains(note) && finished.stderr.is_empty() == note.is_empty(), "{finished:?}");
        assert_eq!(finished.json()["input"]["text"], expected);
    }
    assert!(scratch.sh("repsat measures a.fa b.fa --as fasta --record 2").stderr.contains(by_number));
}

fn versions() -> Scratch {
    let scratch = Scratch::new();
    for (name, contents) in
        [("v1", "a"), ("v2", "b"), ("v10", "c"), ("v2~", "old"), ("Desktop.ini", "[x]"), ("__MACOSX/v1", "fork")]
    {
        scratch.write(&format!("d/{name}"), contents);
    }
    scratch
}

#[test]
fn a_folder_leaves_out_what_programs_put_beside_its_texts() {
    let scratch = versions();
    for (name, contents) in [("a.fa", ">x\nAC\n"), ("a.fa.fai", "x\t2\t3\t2\t3\n"), ("a.dict", "@HD\tVN:1\n")] {
        scratch.write(&format!("genome/{name}"), contents);
    }
    for (arguments, expected, note) in [
        ("genome --as fasta", "AC", "a.dict, a.fa.fai"),
        ("d --order given", "acb", "Desktop.ini, __MACOSX/v1, v2~"),
        ("d/Desktop.ini d/v1", "[x]a", ""),
    ] {
        let finished = scratch.sh(&format!("repsat solve bms --join --separator none {arguments} --json"));
        assert!(finished.stderr.contains(note) && finished.stderr.lines().count() == note.len().min(1), "{finished:?}");
        assert_eq!(finished.json()["input"]["text"], expected);
    }
    // Earlier releases joined such files, and their results name them.
    scratch.sh("repsat solve bms --join d/Desktop.ini d/v1 d/v10 d/v2 -o r.json && mv d moved").ok();
    scratch.sh("repsat verify r.json moved && repsat verify r.json moved --join").ok();
}

#[test]
fn numbers_out_of_order_get_a_note_and_a_way_to_sort_them() {
    let scratch = versions();
    for (arguments, expected, has_note) in [
        ("d", "acb", true),
        ("d/v1 d/v10 d/v2", "acb", true),
        ("d/v2 d/v1", "ba", false),
        ("d/v1 d/v10 d/v2 --order natural", "abc", false),
        ("d --order natural", "abc", false),
    ] {
        let finished = scratch.sh(&format!("repsat solve bms --join --separator none {arguments} --json | tee r.json"));
        assert_eq!(finished.stderr.contains("d/v10 is joined before d/v2; --order natural"), has_note, "{finished:?}");
        assert_eq!(finished.json()["input"]["text"], expected);
    }
    scratch.sh("repsat verify r.json && repsat verify r.json d && repsat verify r.json --order natural").ok();
    scratch.sh("repsat solve bms d --join -o given.json && repsat verify given.json --order given").ok();
    scratch.sh("repsat verify given.json --order natural").fails(1, "wrong symbol is at position 2");
    let study = "inputs = ['d/*']\njoin = true\nseparator = 'none'\nmeasures = ['bms']\n";
    scratch.write("given.toml", study);
    assert!(scratch.sh("repsat batch given.toml --dry-run").stderr.contains("v10 is joined before"));
    scratch.write("natural.toml", format!("{study}order = 'natural'"));
    let record = scratch.sh("repsat batch natural.toml --out runs > log && cat runs/records/*/*").json();
    assert_eq!(record["input"]["text"], "abc");
}
