//! Texts as people have them.

use serde_json::Value;

use crate::support::Scratch;

fn solve(bytes: &[u8], flags: &str) -> crate::support::Finished {
    let scratch = Scratch::new();
    scratch.write("input", bytes);
    scratch.sh(&format!("repsat solve attractor input --json {flags}"))
}

fn symbols(result: Value) -> String {
    result["input"]["text"].as_str().unwrap().to_owned()
}

#[test]
fn each_reading_finds_the_same_symbols_however_they_were_saved() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| "\u{feff}γé\r\n𝄞\r\n".encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
    let genome = b"\xef\xbb\xbf; note\r\n>2 first\r\nac gt\r\n\r\nNn\r\n>x second\r\nGG\r\n".as_slice();
    for (bytes, flags, expected) in [
        ("γé\n𝄞".as_bytes(), "--as text", "γé\n𝄞"),
        ("\u{feff}γé\r𝄞\n\n".as_bytes(), "--as text", "γé\n𝄞"),
        (&little, "--as text", "γé\n𝄞"),
        (&big, "--as text --offset 1 --prefix 2", "é\n"),
        (b">only\racgt\rAC", "--as fasta", "ACGTAC"),
        (genome, "--as fasta --record x", "GG"),
        (genome, "--as fasta --record 2", "ACGTNN"),
        (genome, "--as fasta --record 1 --offset 1 --prefix 2", "CG"),
        (b"# codes\n[97, 98;\"99\"]\r\n+97\t947\n", "--as ints", "abcaγ"),
        (b"-5 99999999999 -5 7", "--as ints", "\0\u{2}\0\u{1}"),
    ] {
        assert_eq!(symbols(solve(bytes, flags).json()), expected, "{flags}");
    }
}

#[test]
fn compressed_input_is_unpacked_only_when_asked() {
    let scratch = Scratch::new();
    scratch.sh("printf '>r\\nac\\n' | gzip > x.gz").ok();
    for (flags, expected) in [("--decompress", ">r\nac\n"), ("--as text", ">r\nac"), ("--as fasta", "AC")] {
        assert_eq!(symbols(scratch.sh(&format!("repsat solve attractor - {flags} --json < x.gz")).json()), expected);
    }
    let raw = scratch.sh("repsat solve attractor x.gz --json");
    assert!(raw.stderr.contains("--decompress") && raw.json()["n"] == scratch.path("x.gz").metadata().unwrap().len());
}

#[test]
fn raw_bytes_that_look_like_something_else_get_a_note() {
    for (bytes, note) in [
        (b"banana\n".as_slice(), "final newline"),
        (b">r\nACGT\nAC\n", "--as fasta"),
        (b"\xff\xfea\0", "byte-order mark"),
    ] {
        let finished = solve(bytes, "");
        assert!(finished.stderr.lines().count() == 1 && finished.stderr.contains(note), "{finished:?}");
        assert_eq!(finished.json()["n"], bytes.len());
    }
    for (bytes, flags) in
        [(b"banana".as_slice(), ""), (b"two\nlines\n", ""), (b"one\ntwo", "--prefix 4"), (b"> quoted,\n> text.\n", "")]
    {
        assert_eq!(solve(bytes, flags).stderr, "");
    }
    assert_eq!([&solve(b"banana\n", "").json()["size"], &solve(b"banana\n", "--as text").json()["size"]], [4, 3]);
}

#[test]
fn what_is_ambiguous_is_refused_with_the_cause() {
    for (bytes, flags, cause) in [
        (b"ok\ncaf\xe9".as_slice(), "--as text", "line 2: byte 0xe9 is not UTF-8"),
        (b"a\0b\0", "--as text", "without a byte-order mark"),
        (b"\xff\xfea", "--as text", "not valid UTF-16"),
        (b">a\nAC\n>b\nGT\n", "--as fasta", "2 records (a, b); pick one with --record"),
        (b">a\nAC\n", "--as fasta --record z", "record \"z\" is not among"),
        (b">a\nAC\n>a\nGT\n", "--as fasta --record a", "line 3: a second record"),
        (b"ACGT\n", "--as fasta", "line 1: FASTA begins with a header"),
        (b">a\n1 acgt\n", "--as fasta", "line 2: \"1\" cannot stand"),
        (b"1,2\n#DIV/0!,5", "--as ints", "line 2: \"#DIV/0!\" is not an integer"),
        (b"1,000 2,000", "--as ints", "do not group thousands"),
        (b"\"1,000\",2", "--as ints", "is not an integer"),
        (b"1;2\xc2\xa0000", "--as ints", "is not an integer"),
        (b"1,,2", "--as ints", "a value is missing"),
        (b"1 2\n3.5", "--as ints", "line 2: \"3.5\" is not an integer"),
        (b">a\nAC\n", "--record a", "needs --as fasta"),
    ] {
        solve(bytes, flags).fails(2, cause);
    }
}

#[test]
fn wide_symbols_pass_through_an_instance() {
    let plain = Scratch::new().sh("repsat gen bms --text γδγδγ --as text -o x && repsat run x | repsat decode x").ok();
    assert!(plain.starts_with("b = 3") && plain.contains("\"γ"), "{plain}");
}
