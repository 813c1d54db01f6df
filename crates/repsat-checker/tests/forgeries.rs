//! Certificates that are sound, and the same with one false step.

/// `steps` has its lines divided by semicolons.
fn check(measure: &str, text: &str, claim: usize, steps: &str) -> Result<usize, String> {
    check_format(1, measure, text, claim, steps)
}

fn check_format(format: usize, measure: &str, text: &str, claim: usize, steps: &str) -> Result<usize, String> {
    let certificate = format!("repsat-certificate {format};claim {measure} {claim} {} -;{steps};end", text.len());
    repsat_checker::check(
        certificate.replace(';', "\n").as_bytes(),
        measure,
        &Vec::from_iter(text.bytes().map(u32::from)),
        "-",
    )
}

#[track_caller]
fn refuses(measure: &str, text: &str, claim: usize, steps: &str, reason: &str) {
    let refusal = check(measure, text, claim, steps).unwrap_err();
    assert!(refusal.contains(reason), "{refusal}");
}

#[test]
fn marks_count_once_and_kept_ones_must_stand_in_for_all() {
    assert_eq!(check("attractor", "abab", 2, "keep 2 3;cover 0 1;cover 1 1;bound 1 1 1 1 2"), Ok(2));
    refuses("attractor", "abab", 2, "cover 0 1;bound 1 1 1;bound 1 1 1", "proves only 1");
    refuses("attractor", "abab", 2, "cover 0 1;bound 1 2 1", "proves only 0");
    refuses("attractor", "abcd", 2, "keep 1 3;cover 0 2;cover 1 2;bound 1 1 1 1 2", "position 1 lies in");
    refuses("attractor", "abab", 1, "keep;cover 0 1;bound 1 1 1", "position 0 lies in");
    refuses("attractor", "abab", 0, "cover 0 1;keep 1", "`keep` is no step");
    refuses("bms", "abab", 0, "keep 1;trap 0 2 : 1 3", "`trap` is no step");
}

#[test]
fn each_measure_has_only_its_own_axioms() {
    assert_eq!(check("bms", "abab", 3, "first;cover 0 2;cover 1 2;bound 1 1 1 1 2 1 3"), Ok(3));
    refuses("bms", "abab", 0, "cover 0 1", "at least two symbols");
    for (measure, step) in [
        ("attractor", "first"),
        ("attractor", "conflict 0 4"),
        ("bms", "shares 1"),
        ("rlslp", "runs"),
        ("collage", "shares 1"),
        ("lzend", "shares 1"),
        ("bms", "prices"),
    ] {
        refuses(measure, "abab", 0, step, "is no step here");
    }
    refuses("slp", "abab", 0, "define 1 1 2;fact 5", "5 is no statement");
}

#[test]
fn shares_must_fit_the_rules_and_leave_no_repeat_out() {
    let halves = "shares 2;row 2 1 2 2097152;row 1 1 1;row 0 1 2 2097152;done";
    assert_eq!(check("slp", "abab", 4, halves), Ok(4));
    refuses("slp", "abab", 5, &halves.replacen("2097152", "2097153", 1), "exceed its cost");
    refuses("slp", "abab", 5, "shares 2;row 2 1 1;row 1 1 1;row 0 1 2 4194304;done", "at 2 is left out");
    refuses("slp", "abab", 5, "shares 2;row 2 1 2 4194304;row 1 1 1;row 0 1 1;done", "at 0 is left out");
    refuses("slp", "abab", 4, "shares 2;row 0 1 2 0;row 2 1 2 0;done", "descending");

    let without_tails = "shares 2;row 1 1 1;row 0 1 1;done";
    assert_eq!(check("slp", "aaa", 3, without_tails), Ok(3));
    refuses("rlslp", "aaa", 3, without_tails, "a tail at 1 is not free");
}

#[test]
fn from_format_2_on_only_the_greatest_share_of_a_clique_counts() {
    let (whole, half) = (1 << 22, 1 << 21);
    let check = |format, [third, second, first]: [u32; 3]| {
        let steps = format!("shares 2;row 2 1 2 {third};row 1 1 2 {second};row 0 1 2 {first};done");
        check_format(format, "slp", "aaaa", 3, &steps).map_err(|refusal| refusal.contains("exceed its cost"))
    };
    for shares in [[half, half, half], [whole, whole, 0], [1, whole, 0], [half, 1, half]] {
        assert_eq!(check(2, shares), Ok(3), "{shares:?}");
    }
    assert_eq!(check(1, [half, half, half]), Err(true));
    // The first `aa` overlaps the second, but both it and the third can be nodes.
    for shares in [[half, half, half + 1], [half, half + 1, half], [whole, 0, 1], [whole + 1, 0, 0]] {
        assert_eq!(check(2, shares), Err(true), "{shares:?}");
    }
}

#[test]
fn a_rule_that_is_counted_has_no_shares_and_is_counted_once() {
    let case = |share| format!("shares 2;row 2 1 2 {share};row 1 1 1;row 0 1 2 {share};done");
    let (free, dear) = (case(0), case(4_194_304));
    assert_eq!(check("slp", "abab", 4, &format!("branch 0 2 1;{free};{dear}")), Ok(4));
    refuses("slp", "abab", 5, &format!("branch 0 2 1;{};{dear}", case(1)), "exceed its cost");
    refuses("slp", "abab", 5, &format!("branch 0 2 1;branch 2 2 1;{free};{dear};{dear}"), "decided already");
    refuses("slp", "abab", 5, &format!("branch 1 2 1;{free};{dear}"), "at 1 is left out");
    refuses("slp", "abab", 5, &format!("branch 0 4 2;{free};{dear}"), "longer than the cap");
    refuses("slp", "abab", 4, &format!("branch 0 2 1;{free}"), "expected `shares` or `branch`");
    refuses("slp", "abab", 4, &format!("branch 0 2 1;{free};{free}"), "proves only 3");
}

#[test]
fn a_word_of_the_smallest_grammar_has_a_cost_of_its_own() {
    let case = |cut: u32, word: u32| format!("shares 2;row 2 1 2 {cut} {word};row 1 1 1;row 0 1 2 {cut} {word};done");
    let (half, whole) = (1 << 21, 1 << 22);
    assert_eq!(check("cfg", "abab", 4, &case(half, half)), Ok(4));
    refuses("cfg", "abab", 4, &case(half, half + 1), "exceed its cost");
    assert_eq!(check("cfg-rule-cost-1", "abab", 5, &case(half, whole)), Ok(5));
    refuses("cfg-rule-cost-1", "abab", 6, &case(half, whole), "proves only 5");
    refuses("cfg-rule-cost-1", "abab", 5, &case(half + 1, whole), "exceed its cost");
    refuses("cfg-rule-cost-101", "abab", 0, "substrings 1", "no certificates for");

    let decided = |used: String| format!("branch 0 2 2;{used};{}", case(0, 3 * whole));
    assert_eq!(check("cfg-rule-cost-1", "abab", 5, &decided(case(0, 0))), Ok(5));
    refuses("cfg-rule-cost-1", "abab", 5, &decided(case(0, 1)), "exceed its cost");
    refuses("cfg", "abab", 0, "branch 0 4 2", "start rule");
    refuses("slp", "abab", 0, "branch 0 2 2", "outside the word");
}

#[test]
fn the_rules_of_the_smallest_grammar_must_grow_to_the_length_of_the_text() {
    for (measure, n, size) in
        [("cfg", 1, 1), ("cfg", 81, 12), ("cfg", 82, 13), ("cfg-rule-cost-1", 64, 15), ("cfg-rule-cost-100", 64, 164)]
    {
        assert_eq!(check(measure, &"a".repeat(n), size, "growth"), Ok(size));
        refuses(measure, &"a".repeat(n), size + 1, "growth", "proves only");
    }
    refuses("slp", "aaaa", 0, "growth", "is no step here");
}

#[test]
fn an_inner_node_of_the_smallest_grammar_counts_once() {
    // The second `ab` has a leaf inside, or the first is a rule.
    let steps = "let q 0 2;let open 2 2;let p 4;fact 7;fact -3 4 6;fact -6 -7 5;fact 3;clause 4 5 : 1 4 2 3";
    assert_eq!(check("cfg", "abab", 1, &format!("{steps};bound 1 1 5")), Ok(1));
    refuses("slp", "abab", 2, &format!("{steps};bound 1 1 5"), "proves only 1");
    let twice = "let q 0 2;fact -5 8;clause 4 8 : 5 6;bound 1 1 5;bound 1 1 7";
    refuses("cfg", "abab", 2, &format!("{steps};{twice}"), "proves only 1");
}

#[test]
fn what_is_cut_off_or_for_something_else_is_named() {
    let whole = "repsat-certificate 1\r\nclaim bms 2 2 AB\r\n\r\nsubstrings 1\r\nend\r\n";
    let check =
        |certificate: &str, measure, text: &[u32]| repsat_checker::check(certificate.as_bytes(), measure, text, "ab");
    assert_eq!(check(whole, "bms", &[1, 2]), Ok(2));
    assert!((0..whole.len() - 2).all(|end| check(&whole[..end], "bms", &[1, 2]).is_err()));
    for (certificate, measure, text, reason) in [
        (whole.replace("end", ""), "bms", &[1, 2][..], "cut off"),
        (whole.repeat(2), "bms", &[1, 2], "more after `end`"),
        (whole.replace("certificate 1", "certificate 3"), "bms", &[1, 2], "upgrade repsat"),
        (whole.replace("AB", "AC"), "bms", &[1, 2], "another text"),
        (whole.into(), "slp", &[1, 2], "for the measure bms"),
        (whole.into(), "bms", &[1, 2, 3], "text of 2 symbols"),
        (whole.into(), "bms", &[1, 1], "proves only 1"),
    ] {
        let refusal = check(&certificate, measure, text).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

/// Each would take hours if it were quadratic.
#[test]
fn a_long_run_is_checked_in_linear_time_and_little_memory() {
    let run = "a".repeat(1 << 20);
    assert_eq!(check("slp", &run, 21, "shares 1;done"), Ok(21));
    assert_eq!(check("slp", &format!("{}b{run}", &run[1 << 19..]), 22, "shares 1;done"), Ok(22));
    refuses("bms", &run, 0, &format!("conflict 0 {}", run.len() - 1), "not shown to conflict");
    refuses("bms", "abab", 0, "define 1 1..4 1..4 1..4", "more literals than");
    refuses("attractor", "abab", 0, "keep;cover 0 1;bound 1 4294967295 1", "exceeds the length");
}
