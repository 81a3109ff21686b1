/// A convolutional encoder of rate 1/`N` and constraint length `K`, for frames of `BITS`.
///
/// Each frame starts in the zero state, and `K - 1` zeros after it lead back there.
///
/// - **Rates:** `BITS` in, `N × (BITS + K - 1)` out.
///
/// ```
/// let encoder = sdf_blocks::ConvolutionalEncoder::<1, 3, 2>::new([0b111, 0b101]);
/// let mut coded = [0; 6];
/// encoder.fire(&[1], &mut coded);
/// assert_eq!(coded, [1, 1, 1, 0, 1, 1]);
/// ```
#[derive(Clone, Debug)]
pub struct ConvolutionalEncoder<const BITS: usize, const K: usize, const N: usize> {
    polynomials: [u32; N],
}

impl<const BITS: usize, const K: usize, const N: usize> ConvolutionalEncoder<BITS, K, N> {
    pub(super) const CODED: usize = N * (BITS + K - 1);

    /// Bit `i` of a polynomial taps the input of `i` steps before. Bits from `K` up are ignored.
    #[must_use]
    pub fn new(polynomials: [u32; N]) -> Self {
        const { assert!(K >= 2 && K <= 16 && N >= 1 && N <= 8, "K is from 2 to 16, and N from 1 to 8") };
        Self { polynomials: polynomials.map(|taps| taps & ((1 << K) - 1)) }
    }

    /// The outputs for a register whose lowest bit is the newest input.
    #[inline(always)]
    pub(super) fn outputs(&self, register: u32) -> [u8; N] {
        self.polynomials.map(|taps| ((register & taps).count_ones() & 1) as u8)
    }
}

#[sdf_core::block]
impl<const BITS: usize, const K: usize, const N: usize> ConvolutionalEncoder<BITS, K, N> {
    /// Encodes whole frames.
    #[weight(0.5 * Self::CODED as f64)]
    pub fn fire(&self, #[rate(BITS)] bits: &[u8], #[rate(Self::CODED)] coded: &mut [u8]) {
        for (bits, coded) in bits.chunks_exact(BITS).zip(coded.chunks_exact_mut(Self::CODED)) {
            let mut register = 0;
            for (step, outputs) in coded.as_chunks_mut().0.iter_mut().enumerate() {
                register = register << 1 | bits.get(step).map_or(0, |bit| u32::from(bit & 1));
                *outputs = self.outputs(register);
            }
        }
    }
}
