//! Integers in binary files.

use serde_json::Value;

use crate::support::{Finished, Scratch};

fn solve(bytes: &[u8], flags: &str) -> Finished {
    let scratch = Scratch::new();
    scratch.write("input", bytes);
    scratch.sh(&format!(
        "repsat solve bms input {flags} --json -o r.json > log && repsat verify r.json > log && cat r.json"
    ))
}

/// The same result must come of the same numbers in text.
fn assert_reads_as(result: Value, numbers: &str) {
    assert_eq!(
        result["input"]["sha256"],
        solve(numbers.as_bytes(), "--as ints").json()["input"]["sha256"],
        "{numbers}"
    );
}

fn u32s(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn npy(kind: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{:<117}\n", format!("{{'descr': {kind}, 'fortran_order': False, 'shape': ({shape}), }}"));
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn any_value_may_come_first_even_if_it_looks_like_the_mark_of_a_format() {
    // The marks are those of LZMA, compress, gzip, zstd, and UTF-16.
    for first in [7, 0x5d, 0x9d1f, 0x088b1f, 0xfd2f_b528, 0xfeff, u32::MAX] {
        let values = [first, u32::MAX, u32::MAX, u32::MAX, 0, 300];
        let numbers = values.map(|value| value.to_string()).join(" ");
        assert_reads_as(solve(&u32s(&values), "--as u32").json(), &numbers);
    }
    assert_reads_as(solve(&u32s(&[1, 2, 300, 4, 5]), "--as u32 --offset 1 --prefix 2").json(), "2 300");
    let scratch = Scratch::new();
    scratch.write("a", u32s(&[0, 1, 70_000]));
    let joined = scratch.sh("gzip < a > a.gz && repsat solve bms a a.gz --as u32 --join --json").json();
    assert_reads_as(joined, "0 1 70000 2 0 1 70000");
}

#[test]
fn an_array_may_have_any_type_of_whole_number() {
    let floats = [3.0_f64, 1e6].map(f64::to_le_bytes).concat();
    for (kind, shape, data, numbers) in [
        ("'|u1'", "3,", b"\x01\xff\x01".as_slice(), "1 255 1"),
        ("'|b1'", "2,", b"\x01\0", "1 0"),
        ("'>u2'", "2, 1", b"\x01\0\0\x01", "256 1"),
        ("'<i2'", "3,", b"\x05\0\xff\xff\x07\0", "5 -1 7"),
        ("'<i8'", "2,", &[9, 1 << 40].map(i64::to_le_bytes).concat(), "9 1099511627776"),
        ("'<u8'", "2,", &[u64::MAX, 0].map(u64::to_le_bytes).concat(), "18446744073709551615 0"),
        ("'<f8'", "2,", &floats, "3 1000000"),
        ("'<i4'", "0,", b"", ""),
    ] {
        assert_reads_as(solve(&npy(kind, shape, data), "--as npy").json(), numbers);
    }
}

#[test]
fn a_wrong_file_is_refused_with_the_way_to_read_it() {
    let array = npy("'|u1'", "2,", b"ab");
    for (bytes, flags, cause) in [
        (&array[..], "--as u32", "use --as npy"),
        (&array, "--as ints", "use --as npy"),
        (&u32s(&[1, 2]), "--as ints", "use --as u32"),
        (&u32s(&[93, 2]), "--as text", "use --as u32"),
        (&u32s(&[1, 2]), "--as npy", "--as u32"),
        (b"1 2", "--as npy", "--as ints"),
        (b"1 2", "--as u32", "--as ints"),
        (b"\x01\0\0\0\x02", "--as u32", "5 bytes are no whole number"),
        (&array[..array.len() - 1], "--as npy", "1 of its 2 values"),
        (&array[..40], "--as npy", "cut off"),
        (&array.repeat(2), "--as npy", "more data follows"),
        (&npy("'|u1'", "2, 2", b"abcd"), "--as npy", "is 2 × 2"),
        (&npy("'<f4'", "1,", &2.5_f32.to_le_bytes()), "--as npy", "index 0 is 2.5"),
        (&npy("'|O'", "1,", b"pickle"), "--as npy", "no integers"),
        (&npy("[('a', '<i4')]", "1,", b"abcd"), "--as npy", "structured"),
        (&npy("'<i8'", "99999999999, 99999999999", b""), "--as npy", "one dimension"),
    ] {
        solve(bytes, flags).fails(2, cause);
    }
    for (bytes, flags, note) in [
        (&array[..], "", "--as npy reads"),
        (&u32s(&[93, 2, 700]), "", "--as u32 reads"),
        (&u32s(&[93, 127_999, 70_000]), "", "--as u32 reads"),
        (b"1 2\n", "--as u32", "begins like text"),
        (&u32s(&[1, 0, 2, 0, 3, 0]), "--as u32", "64-bit"),
        (&u32s(&[1 << 24, 2 << 24]), "--as u32", "big-endian"),
    ] {
        let finished = solve(bytes, flags);
        assert!(finished.code == Some(0) && finished.stderr.contains(note), "{finished:?}");
    }
}
