//! Eight numbers that are worked on at once.
//!
//! The width is the same on every instruction set, and no product is fused with a sum, so all of
//! them round alike. Everything is inlined, since only then is it compiled for the chosen set.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub(super) const LANES: usize = 8;

/// One `f64`, or [`Lanes`] of them.
pub(super) trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `value` as a number of this one's kind.
    fn constant(self, value: f64) -> Self;

    fn lesser(self, other: Self) -> Self;
}

impl Arithmetic for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

/// Eight numbers in one cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct LaneValues(pub [f64; LANES]);

/// A [`LaneValues`], with the instruction set that does its arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S> {
    simd: S,
    pub row: LaneValues,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, row: LaneValues) -> Self {
        Self { simd, row }
    }
}

macro_rules! lane_by_lane {
    ($left:ident, $right:ident, |$a:ident, $b:ident| $result:expr) => {{
        let mut out = $left;
        let (vectors, others) =
            (S::as_mut_simd_f64s(&mut out.row.0).0, S::as_simd_f64s(&$right.row.0).0);
        for index in 0..vectors.len() {
            let ($a, $b) = (vectors[index], others[index]);
            vectors[index] = $result;
        }
        out
    }};
}

impl<S: Simd> Arithmetic for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::new(self.simd, LaneValues([value; LANES]))
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        let simd = self.simd;
        lane_by_lane!(self, other, |a, b| simd.select_f64s(simd.less_than_f64s(a, b), a, b))
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident => $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lane_by_lane!(self, other, |a, b| self.simd.$instruction(a, b))
            }
        }
    )*};
}

operators!(Add::add => add_f64s, Sub::sub => sub_f64s, Mul::mul => mul_f64s, Div::div => div_f64s);
