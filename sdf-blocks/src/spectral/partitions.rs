//! Convolution by overlap-save, with taps that are cut into partitions of one length.
//!
//! The input is taken in spans of that length, and each is transformed once, together with the one
//! before it. The spectrum of the output is the sum of each partition's spectrum times that of the
//! input as many spans ago. Only the first partition needs the newest span. The products of the others
//! are spread over the ticks in which that span arrives, so more taps make no one tick much longer.

use crate::{Complex32, InverseRealFft, RealFft};

/// The samples that come in and go out at a time.
pub(super) const TICK: usize = 64;

/// A filter whose output is [`Self::SPAN`] samples late. Its transforms have `N` samples.
#[derive(Clone, Debug)]
pub(super) struct Partitions<const N: usize> {
    forward: RealFft<N>,
    inverse: InverseRealFft<N>,
    /// The spectrum of each partition.
    responses: Vec<Vec<Complex32>>,
    /// As many spectra of the input, the newest first.
    spectra: Vec<Vec<Complex32>>,
    /// The spectrum of the next output, as far as it is known.
    sum: Vec<Complex32>,
    /// The last span, and the one that is arriving.
    input: Vec<f32>,
    /// The second half is the span that is leaving.
    output: Vec<f32>,
    /// Room for one partition on its way to its spectrum.
    padded: Vec<f32>,
    scratch: Vec<Complex32>,
    /// How many ticks of the present span have arrived.
    ticks: usize,
}

impl<const N: usize> Partitions<N> {
    /// The taps in a partition, and the samples from one transform to the next.
    pub(super) const SPAN: usize = N / 2;
    const TICKS: usize = Self::SPAN / TICK;

    /// Takes the part of an impulse response from tap [`Self::SPAN`] on, if it has any.
    pub(super) fn new(taps: &[f32]) -> Option<Self> {
        let count = taps.len().saturating_sub(Self::SPAN).div_ceil(Self::SPAN);
        if count == 0 {
            return None;
        }
        let forward = RealFft::new();
        let inverse = InverseRealFft::new();
        let scratch = vec![Complex32::ZERO; forward.scratch().max(inverse.scratch())];
        let silence = vec![Complex32::ZERO; N / 2 + 1];
        let mut this = Self {
            forward,
            inverse,
            responses: vec![silence.clone(); count],
            spectra: vec![silence.clone(); count],
            sum: silence,
            input: vec![0.0; N],
            output: vec![0.0; N],
            padded: vec![0.0; N],
            scratch,
            ticks: 0,
        };
        this.set_taps(taps);
        Some(this)
    }

    /// Takes an impulse response as long as that of `new`.
    pub(super) fn set_taps(&mut self, taps: &[f32]) {
        for (partition, response) in taps[Self::SPAN..].chunks(Self::SPAN).zip(&mut self.responses)
        {
            self.padded.fill(0.0);
            self.padded.iter_mut().zip(partition).for_each(|(slot, tap)| *slot = tap / N as f32);
            self.forward.fire(&self.padded, response, &mut self.scratch);
        }
    }

    /// Takes the samples of the tick that has ended, and adds to `y` the output for the next.
    pub(super) fn tick(&mut self, x: &[f32], y: &mut [f32; TICK]) {
        self.input[Self::SPAN + self.ticks * TICK..][..TICK].copy_from_slice(x);
        let older = self.responses[1..].iter().zip(&self.spectra);
        for (response, spectrum) in older.skip(self.ticks).step_by(Self::TICKS) {
            add_product(&mut self.sum, response, spectrum);
        }
        self.ticks += 1;
        if self.ticks == Self::TICKS {
            self.end_span();
        }
        let output = &self.output[Self::SPAN + self.ticks * TICK..];
        y.iter_mut().zip(output).for_each(|(y, output)| *y += output);
    }

    fn end_span(&mut self) {
        self.spectra.rotate_right(1);
        self.forward.fire(&self.input, &mut self.spectra[0], &mut self.scratch);
        add_product(&mut self.sum, &self.responses[0], &self.spectra[0]);
        self.inverse.fire(&self.sum, &mut self.output, &mut self.scratch);
        self.sum.fill(Complex32::ZERO);
        self.input.copy_within(Self::SPAN.., 0);
        self.ticks = 0;
    }

    pub(super) fn reset(&mut self) {
        self.spectra.iter_mut().for_each(|spectrum| spectrum.fill(Complex32::ZERO));
        self.sum.fill(Complex32::ZERO);
        self.input.fill(0.0);
        self.output.fill(0.0);
        self.ticks = 0;
    }
}

fn add_product(sum: &mut [Complex32], a: &[Complex32], b: &[Complex32]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    }
}
