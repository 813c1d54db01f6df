//! Inputs for the tests.

pub fn binary_strings(longest: usize) -> impl Iterator<Item = Vec<u8>> {
    (0..=longest).flat_map(|n| (0..1_u32 << n).map(move |bits| (0..n).map(|i| b'a' + (bits >> i & 1) as u8).collect()))
}

/// Seeded strings over 2 to 5 letters, most of them pieced together from their own earlier parts.
pub fn random_strings(count: usize, lengths: std::ops::RangeInclusive<usize>) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(*lengths.end() as u64);
    let mut string = |_| {
        let (length, letters, copying) = (rng.usize(lengths.clone()), rng.u8(2..=5), rng.u8(..4));
        let mut text = vec![b'a'];
        while text.len() < length {
            if rng.u8(..5) < copying {
                let source = rng.usize(..text.len());
                (0..rng.usize(2..7)).for_each(|offset| text.push(text[source + offset]));
            } else {
                text.push(b'a' + rng.u8(..letters));
            }
        }
        text.truncate(length);
        text
    };
    (0..count).map(&mut string).collect()
}
