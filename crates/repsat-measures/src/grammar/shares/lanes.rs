//! Arithmetic on vectors of any width, down to one lane.
//!
//! Everything here must be inlined into its caller, which alone is compiled for the processor's
//! vector instructions.

use pulp::Simd;

/// The most lanes that a vector has. Rows are read in whole vectors, so each buffer ends with this
/// many spare numbers.
pub(super) const MOST_LANES: usize = 8;

/// A cost that no tree reaches. It is finite, so that no difference is undefined.
pub(super) const UNREACHABLE: f32 = 1e30;

/// How many vectors hold `count` numbers.
#[inline(always)]
pub(super) fn vectors_for<S: Simd>(count: usize) -> usize {
    count.div_ceil(S::F32_LANES)
}

/// The `count` vectors from `numbers[at]` on.
#[inline(always)]
pub(super) fn vectors<S: Simd>(numbers: &[f32], at: usize, count: usize) -> &[S::f32s] {
    bytemuck::cast_slice(&numbers[at..at + count * S::F32_LANES])
}

#[inline(always)]
pub(super) fn vectors_mut<S: Simd>(numbers: &mut [f32], at: usize, count: usize) -> &mut [S::f32s] {
    bytemuck::cast_slice_mut(&mut numbers[at..at + count * S::F32_LANES])
}

/// What to add to the last vector of a row of `count` ≥ 1 costs, to rule out the lanes past its end.
#[inline(always)]
pub(super) fn past_the_end<S: Simd>(count: usize) -> S::f32s {
    const STEP: [[f32; MOST_LANES]; 2] = [[0.0; MOST_LANES], [UNREACHABLE; MOST_LANES]];
    vectors::<S>(STEP.as_flattened(), MOST_LANES - 1 - (count - 1) % S::F32_LANES, 1)[0]
}

/// Picks the first `count` ≥ 1 lanes, or all.
#[inline(always)]
pub(super) fn first_lanes<S: Simd>(simd: S, count: usize) -> S::m32s {
    simd.less_than_f32s(past_the_end::<S>(count.min(S::F32_LANES)), simd.splat_f32s(1.0))
}

/// 2ˣ to four digits. It stays above 2⁻¹⁰⁰, since subnormal numbers are slow.
#[inline(always)]
pub(super) fn exp2<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    const LEAST: f32 = -100.0;
    /// Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    /// The coefficients of a polynomial that approximates 2ˣ on [−½, ½], from the third power down.
    const POLYNOMIAL: [f32; 4] = [0.055_01, 0.242_21, 0.693_28, 1.0];
    let x = simd.max_f32s(x, simd.splat_f32s(LEAST));
    let rounded = simd.add_f32s(x, simd.splat_f32s(ROUNDER));
    let fraction = simd.sub_f32s(x, simd.sub_f32s(rounded, simd.splat_f32s(ROUNDER)));
    let mut power = simd.splat_f32s(POLYNOMIAL[0]);
    for &coefficient in &POLYNOMIAL[1..] {
        power = simd.mul_add_e_f32s(power, fraction, simd.splat_f32s(coefficient));
    }
    let exponent = simd.wrapping_dyn_shl_u32s(simd.transmute_u32s_f32s(rounded), simd.splat_u32s(MANTISSA_BITS));
    simd.transmute_f32s_u32s(simd.add_u32s(simd.transmute_u32s_f32s(power), exponent))
}

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// log₂ x to four places, for a normal x > 0.
#[inline(always)]
pub(super) fn log2<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    const ROOT_HALF: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    /// An integer in the low bits of this number adds to its value.
    const CARRIER: f32 = 8_388_608.0;
    const BIAS: f32 = 127.0;
    // x = 2ᵉ·m with √½ ≤ m < √2, and ln m = 2 artanh r for r = (m − 1)/(m + 1).
    let bits = simd.add_u32s(simd.transmute_u32s_f32s(x), simd.splat_u32s(1_f32.to_bits() - ROOT_HALF));
    let biased = simd.wrapping_dyn_shr_u32s(bits, simd.splat_u32s(MANTISSA_BITS));
    let carried = simd.transmute_f32s_u32s(simd.or_u32s(biased, simd.splat_u32s(CARRIER.to_bits())));
    let exponent = simd.sub_f32s(carried, simd.splat_f32s(CARRIER + BIAS));
    let low_bits = simd.and_u32s(bits, simd.splat_u32s((1 << MANTISSA_BITS) - 1));
    let mantissa = simd.transmute_f32s_u32s(simd.add_u32s(low_bits, simd.splat_u32s(ROOT_HALF)));
    let one = simd.splat_f32s(1.0);
    let ratio = simd.div_f32s(simd.sub_f32s(mantissa, one), simd.add_f32s(mantissa, one));
    let first = 2.0 * std::f32::consts::LOG2_E;
    let series = simd.mul_add_e_f32s(simd.mul_f32s(ratio, ratio), simd.splat_f32s(first / 3.0), simd.splat_f32s(first));
    simd.mul_add_e_f32s(series, ratio, exponent)
}

#[inline(always)]
pub(super) fn least<S: Simd>(simd: S, costs: &[S::f32s]) -> f32 {
    let mut least = costs[0];
    for &cost in &costs[1..] {
        least = simd.min_f32s(least, cost);
    }
    simd.reduce_min_f32s(least)
}

/// The sum of the weights of `costs`, if a cost of `least` weighs 1.
#[inline(always)]
pub(super) fn weights<S: Simd>(simd: S, costs: &[S::f32s], least: f32, temperature: f32) -> S::f32s {
    let (least, sharpness) = (simd.splat_f32s(least), simd.splat_f32s(temperature.recip()));
    let mut sum = exp2(simd, simd.mul_f32s(simd.sub_f32s(least, costs[0]), sharpness));
    for &cost in &costs[1..] {
        sum = simd.add_f32s(sum, exp2(simd, simd.mul_f32s(simd.sub_f32s(least, cost), sharpness)));
    }
    sum
}
