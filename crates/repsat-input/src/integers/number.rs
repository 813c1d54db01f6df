//! One whole number, however it is written.

/// A double holds every whole number up to this one.
const LARGEST_EXACT: u128 = 1 << 53;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Number {
    pub value: i128,
    /// Whether it is a float with too few digits to tell it from neighbouring integers.
    pub may_be_rounded: bool,
}

/// Reads digits, or a float such as `1.50e+01` whose value is whole. There is no rounding.
pub(super) fn parse(token: &str) -> Option<Number> {
    if let Ok(value) = token.parse() {
        return Some(Number { value, may_be_rounded: false });
    }
    let (mantissa, exponent) = token
        .split_once(['e', 'E'])
        .map_or(Some((token, 0)), |(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)))?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let significant = fraction.trim_end_matches('0');
    if !whole.ends_with(|c: char| c.is_ascii_digit()) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits: i128 = [whole, significant].concat().parse().ok()?;
    let scale = i64::from(exponent) - significant.len() as i64;
    let power = 10_i128.checked_pow(u32::try_from(scale.abs()).ok()?)?;
    let value = if scale < 0 { (digits % power == 0).then(|| digits / power)? } else { digits.checked_mul(power)? };
    let lacks_digits = !fraction.is_empty() && i64::from(exponent) > fraction.len() as i64;
    Some(Number { value, may_be_rounded: lacks_digits || value.unsigned_abs() > LARGEST_EXACT })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_a_float_only_if_it_is_whole() {
        let whole =
            [("9.700000000000000000e+01", 97), ("-0.0", 0), ("3.", 3), ("1E3", 1000), ("120e-1", 12), ("-1.5e1", -15)];
        for (token, value) in whole {
            assert_eq!(parse(token), Some(Number { value, may_be_rounded: false }), "{token}");
        }
        for token in ["1.23457e+06", "9.007199254740993000e+15"] {
            assert!(parse(token).unwrap().may_be_rounded);
        }
        for token in
            ["1.5", "1.000000000000000001e0", "nan", "inf", "e5", ".", "1e", "1.-0", "1e999999999", "1.0.0", "-"]
        {
            assert_eq!(parse(token), None, "{token}");
        }
    }
}
