//! From the air to baseband frames. Finding symbols and frames has no fixed rate, so the receiver is
//! two graphs with a link between them.

use sdf_blocks::{
    BchDecoder, Complex32, FrameFinder, Interpolator, LdpcCode, LdpcDecoder, LinkError, LinkSink,
    PackBits, QpskCarrier, QpskDemod, Scrambler, SymbolTiming,
};
use sdf_core::sdf_graph;

use super::{
    BBFRAME, BCH_ERRORS, BCH_FIELD, BCH_WORD, FECFRAME, LDPC_CODE, PULSE_REACH,
    physical::{self, Deframer, PLFRAME},
    pulse, scrambler,
};

/// The frames that the decoder works on at a time.
pub const BATCH: usize = 32;
/// The samples of silence that bring the last symbol through the matched filter.
pub const TAIL: usize = 2 * PULSE_REACH + 4;
/// The Es/N0 that soft bits are scaled for: 6.5 dB, where the code just begins to work.
const SIGNAL_TO_NOISE: f32 = 4.5;

/// The symbols that the last frame may lack. The matched filter holds some back, and the LDPC code
/// makes up for them.
const ERASED_TAIL: usize = 256;

type Ldpc = LdpcDecoder<FECFRAME, BCH_WORD, 32>;

/// Sends the frames that it finds down a link.
#[derive(Debug)]
pub struct Synchroniser {
    timing: SymbolTiming,
    finder: FrameFinder,
    symbols: Vec<Complex32>,
    frames: Vec<Complex32>,
    link: LinkSink<Complex32>,
}

#[sdf_core::block]
impl Synchroniser {
    #[weight(1.5)]
    fn fire(&mut self, #[rate(1)] samples: &[Complex32]) -> Result<(), LinkError> {
        self.timing.push(samples, &mut self.symbols);
        self.pass_on()
    }

    fn finish(&mut self) -> Result<(), LinkError> {
        self.timing.finish(&mut self.symbols);
        self.symbols.extend([Complex32::ZERO; ERASED_TAIL]);
        self.pass_on()?;
        self.link.finish()
    }

    fn pass_on(&mut self) -> Result<(), LinkError> {
        self.frames.clear();
        self.finder.push(&self.symbols, &mut self.frames);
        self.symbols.clear();
        self.link.write(&self.frames)
    }
}

sdf_graph! {
    /// Two samples per symbol in; whole frames, one sample per symbol, down the link.
    pub graph Front(link: LinkSink<Complex32>) {
        input samples: Complex32;

        /// Timing recovery wants four samples per symbol.
        let matched: Interpolator<Complex32, 2> = Interpolator::new(&pulse(4));
        let synchronise: Synchroniser = Synchroniser {
            timing: SymbolTiming::new(),
            finder: FrameFinder::new(&physical::header(), PLFRAME),
            symbols: Vec::new(),
            frames: Vec::new(),
            link,
        };

        samples -> matched -> synchronise;
    }

    /// Physical-layer frames in; out, baseband frames as bytes, and whether each passed the BCH code.
    #[schedule(otac, batch = BATCH)]
    pub graph Back {
        input symbols: Complex32;
        output bytes: u8;
        output valid: bool;

        let carrier: QpskCarrier<PLFRAME> = QpskCarrier::new(&physical::header());
        let deframe: Deframer = Deframer::default();
        let demap: QpskDemod = QpskDemod::new(SIGNAL_TO_NOISE, Ldpc::SCALE);
        let ldpc: Ldpc = LdpcCode::named(LDPC_CODE).and_then(|code| Ldpc::new(code, 30)).expect("the standard's code");
        let bch: BchDecoder<BCH_WORD, BBFRAME> = BchDecoder::new(BCH_FIELD, BCH_ERRORS).expect("the standard's code");
        let descramble: Scrambler<BBFRAME> = scrambler();
        let pack: PackBits<8> = PackBits::new();

        symbols -> carrier -> deframe -> demap -> ldpc;
        ldpc.bits -> bch;
        ldpc.valid -> _;
        bch.bits -> descramble -> pack -> bytes;
        bch.valid -> valid;
    }
}
