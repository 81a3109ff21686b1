use alloc::vec::Vec;

use super::ConvolutionalEncoder;

/// The states that are worked on together.
const LANES: usize = 16;

/// The soft-decision decoder for [`ConvolutionalEncoder`]: it finds the frame whose code agrees best with
/// the soft bits, which are positive for 0 and negative for 1.
///
/// - **Rates:** `N × (BITS + K - 1)` in, `BITS` out.
///
/// ```
/// let decoder = sdf_blocks::ViterbiDecoder::<1, 3, 2>::from_generators([0o7, 0o5]);
/// let (mut bit, mut scratch) = ([0], vec![0; decoder.scratch()]);
/// // The code of a 1 is 111011. Its first bit arrives wrong.
/// decoder.fire(&[90, -90, -90, 90, -90, -90], &mut bit, &mut scratch);
/// assert_eq!(bit, [1]);
/// ```
#[derive(Clone, Debug)]
pub struct ViterbiDecoder<const BITS: usize, const K: usize, const N: usize> {
    /// For each output and each content of the register: 1 if that sends a 0, else -1.
    signs: [Vec<i32>; N],
}

impl<const BITS: usize, const K: usize, const N: usize> ViterbiDecoder<BITS, K, N> {
    const STATES: usize = 1 << (K - 1);
    const CODED: usize = ConvolutionalEncoder::<BITS, K, N>::CODED;
    /// Below the metric of any real path, with room to fall as far again.
    const UNREACHED: i32 = i32::MIN / 2;

    /// Takes the generators of [`ConvolutionalEncoder::from_generators`], such as `[0o171, 0o133]`.
    #[must_use]
    pub fn from_generators(generators: [u32; N]) -> Self {
        Self::new(ConvolutionalEncoder::<BITS, K, N>::from_generators(generators).polynomials)
    }

    /// Takes the polynomials of [`ConvolutionalEncoder::new`].
    #[must_use]
    pub fn new(polynomials: [u32; N]) -> Self {
        const { assert!(Self::CODED < 1 << 22, "a frame has fewer than 2^22 coded bits") };
        let encoder = ConvolutionalEncoder::<BITS, K, N>::new(polynomials);
        let signs = |output: usize| {
            (0..1 << K)
                .map(|register| 1 - 2 * i32::from(encoder.outputs(register)[output]))
                .collect()
        };
        Self { signs: core::array::from_fn(signs) }
    }

    /// Sets which outputs the encoder inverts.
    #[must_use]
    pub fn with_inverted(mut self, inverted: [bool; N]) -> Self {
        for (signs, inverted) in self.signs.iter_mut().zip(inverted) {
            // An empty register sends a 1 only on an inverted output.
            if (signs[0] < 0) != inverted {
                signs.iter_mut().for_each(|sign| *sign = -*sign);
            }
        }
        self
    }

    /// How much working space `fire` needs.
    #[must_use]
    pub fn scratch(&self) -> usize {
        2 * Self::STATES + ((BITS + K - 1) * Self::STATES).div_ceil(size_of::<i32>())
    }

    /// One step of the trellis. Each run of states is read whole before it is written, so that the
    /// compiler need not fear that the slices overlap. That measures twice as fast.
    #[inline(always)]
    fn advance(
        signs: [&[i32]; N],
        soft: [i32; N],
        old: &[i32],
        new: &mut [i32],
        choices: &mut [u8],
    ) {
        let lanes = LANES.min(Self::STATES);
        for first in (0..Self::STATES).step_by(lanes) {
            let mut paths = [[0; LANES]; 2];
            for (path, register) in paths.iter_mut().zip([first, first + Self::STATES]) {
                let before = &old[register / 2..][..lanes / 2];
                for lane in 0..lanes {
                    path[lane] = before[lane / 2];
                }
                for (signs, soft) in signs.iter().zip(soft) {
                    let signs = &signs[register..][..lanes];
                    for lane in 0..lanes {
                        path[lane] += signs[lane] * soft;
                    }
                }
            }
            let ([zero, one], mut best, mut chosen) = (paths, [0; LANES], [0; LANES]);
            for lane in 0..lanes {
                (best[lane], chosen[lane]) =
                    (zero[lane].max(one[lane]), u8::from(one[lane] > zero[lane]));
            }
            new[first..][..lanes].copy_from_slice(&best[..lanes]);
            choices[first..][..lanes].copy_from_slice(&chosen[..lanes]);
        }
    }
}

#[sdf_core::block]
impl<const BITS: usize, const K: usize, const N: usize> ViterbiDecoder<BITS, K, N> {
    /// Decodes whole frames.
    #[weight(0.5 * (Self::CODED * Self::STATES) as f64)]
    pub fn fire(
        &self,
        #[rate(Self::CODED)] soft: &[i8],
        #[rate(BITS)] bits: &mut [u8],
        #[scratch(self.scratch())] scratch: &mut [i32],
    ) {
        let (metrics, choices) = scratch.split_at_mut(2 * Self::STATES);
        let choices: &mut [u8] = bytemuck::cast_slice_mut(choices);
        let (mut old, mut new) = metrics.split_at_mut(Self::STATES);
        let signs = self.signs.each_ref().map(|signs| &signs[..2 * Self::STATES]);
        for (soft, bits) in soft.chunks_exact(Self::CODED).zip(bits.chunks_exact_mut(BITS)) {
            old.fill(Self::UNREACHED);
            old[0] = 0;
            // A state is the newest K - 1 inputs. The choice is the oldest, which has just left it.
            for (soft, choices) in
                soft.as_chunks::<N>().0.iter().zip(choices.chunks_exact_mut(Self::STATES))
            {
                Self::advance(signs, soft.map(i32::from), old, new, choices);
                (old, new) = (new, old);
            }
            let mut state = 0;
            for step in (0..BITS + K - 1).rev() {
                if let Some(bit) = bits.get_mut(step) {
                    *bit = (state & 1) as u8;
                }
                state =
                    (state + Self::STATES * usize::from(choices[step * Self::STATES + state])) >> 1;
            }
        }
    }
}
