/// A convolutional encoder of rate 1/`N` and constraint length `K`, for frames of `BITS`.
///
/// Each frame starts in the zero state, and `K - 1` zeros after it lead back there.
///
/// - **Rates:** `BITS` in, `N × (BITS + K - 1)` out.
///
/// ```
/// use sdf_blocks::ConvolutionalEncoder;
///
/// // The (171, 133) code of the textbooks. A single 1 spells out both generators, in turns.
/// let encoder = ConvolutionalEncoder::<1, 7, 2>::from_generators([0o171, 0o133]);
/// let mut coded = [0; 14];
/// encoder.fire(&[1], &mut coded);
/// assert_eq!(coded, [1, 1, 1, 0, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1]);
///
/// // CCSDS inverts its second output.
/// encoder.with_inverted([false, true]).fire(&[1], &mut coded);
/// assert_eq!(coded, [1, 0, 1, 1, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0]);
/// ```
#[derive(Clone, Debug)]
pub struct ConvolutionalEncoder<const BITS: usize, const K: usize, const N: usize> {
    pub(super) polynomials: [u32; N],
    inverted: [bool; N],
}

impl<const BITS: usize, const K: usize, const N: usize> ConvolutionalEncoder<BITS, K, N> {
    pub(super) const CODED: usize = N * (BITS + K - 1);

    /// Takes the generators as textbooks and MATLAB write them in octal: the highest of the `K` bits
    /// taps the newest input. Bits from `K` up are ignored.
    #[must_use]
    pub fn from_generators(generators: [u32; N]) -> Self {
        Self::new(generators.map(|taps| taps.reverse_bits() >> (32 - K)))
    }

    /// Takes the bits in the other order: bit `i` of a polynomial taps the input of `i` steps
    /// before, so the textbooks' (171, 133) is `[0o117, 0o155]`. Bits from `K` up are ignored.
    #[must_use]
    pub fn new(polynomials: [u32; N]) -> Self {
        const { assert!(K >= 2 && K <= 16 && N >= 1 && N <= 8, "K is from 2 to 16, and N from 1 to 8") };
        Self { polynomials: polynomials.map(|taps| taps & ((1 << K) - 1)), inverted: [false; N] }
    }

    /// Sets which outputs are inverted.
    #[must_use]
    pub fn with_inverted(self, inverted: [bool; N]) -> Self {
        Self { inverted, ..self }
    }

    /// The outputs for a register whose lowest bit is the newest input.
    #[inline(always)]
    pub(super) fn outputs(&self, register: u32) -> [u8; N] {
        core::array::from_fn(|output| {
            let parity = (register & self.polynomials[output]).count_ones() & 1;
            parity as u8 ^ u8::from(self.inverted[output])
        })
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
