//! One way to run every workload in every variant.

use std::hint::black_box;
use std::mem::take;

use sdf_blocks::Complex32;
use sdf_core::{Error, Graph, Schedule, Scheduling};

use super::graphs::{FeedbackFma, LightChainFma, w1, w2, w3, w4, w5a, w5b, w6};
use super::harness::{Aligned, Meter};
use super::{Data, Variant, Workload, by_hand};
use crate::console::Failure;

type Play = Box<dyn FnMut(u64, Meter) -> Result<Meter, Error>>;

/// A workload that has been built, with its input.
pub struct Runner(Play);

impl Runner {
    /// Builds the workload of `data`.
    ///
    /// # Errors
    /// If it does not have that variant.
    pub fn new(data: &Data, variant: Variant) -> Result<Self, Failure> {
        let real = data.table("in");
        let complex: Vec<_> = real.chunks(2).map(|pair| Complex32::new(pair[0], pair[1])).collect();

        macro_rules! on_one_core {
            ($graph:expr, $input:expr) => {{
                let mut graph = $graph;
                let rates = ["x", "y"].map(|port| graph.plan().repetitions(port) as usize);
                in_calls($input, rates, move |x, y| graph.process(x, y))
            }};
        }
        macro_rules! on_two_cores {
            ($graph:ty, $input:expr) => {{
                let mut graph = <$graph>::new(data, $input);
                if variant == Variant::Relay {
                    graph.set_schedule(Scheduling::new(Schedule::Relay).cores(2))?;
                }
                let iterations = $input.len() as u64 / graph.plan().repetitions("player");
                Box::new(move |repeats, meter| {
                    graph.blocks_mut().meter = meter;
                    graph.run_for(repeats * iterations)?;
                    Ok(take(&mut graph.blocks_mut().meter))
                })
            }};
        }
        macro_rules! variants {
            ($module:ident, $graph:ident, $input:expr) => {
                match variant {
                    Variant::Sequential => on_one_core!($module::$graph::new(data), $input),
                    Variant::Otac | Variant::Relay => on_two_cores!($module::TwoCores, $input),
                    Variant::Fma => return Err("only w1 and w5a have this variant".into()),
                    Variant::Hand => {
                        let (rates, mut process) = by_hand::$module(data);
                        in_calls($input, rates, move |x, y| {
                            process(x, y);
                            Ok(())
                        })
                    }
                }
            };
        }

        Ok(Self(match (data.workload, variant) {
            (Workload::W1, Variant::Fma) => {
                on_one_core!(LightChainFma::new(data.table("consts")), real)
            }
            (Workload::W5a, Variant::Fma) => on_one_core!(FeedbackFma::new(), real),
            (Workload::W1, _) => variants!(w1, LightChain, real),
            (Workload::W2, _) => variants!(w2, FirChain, real),
            (Workload::W3, _) => variants!(w3, Wbfm, &complex),
            (Workload::W4, _) => variants!(w4, CdToDat, real),
            (Workload::W5a, _) => variants!(w5a, Feedback, real),
            (Workload::W5b, _) => variants!(w5b, Biquads, real),
            (Workload::W6, _) => variants!(w6, Spectrum, &complex),
        }))
    }

    /// Plays the input `repeats` more times into `meter`, and gives that back.
    ///
    /// # Errors
    /// Those of the graph.
    pub fn play(&mut self, repeats: u64, meter: Meter) -> Result<Meter, Error> {
        (self.0)(repeats, meter)
    }
}

/// Makes one call for each play of `input`. `process` turns every `inputs` samples into `outputs`.
fn in_calls<T: Copy + Default + 'static>(
    input: &[T],
    [inputs, outputs]: [usize; 2],
    mut process: impl FnMut(&[T], &mut [f32]) -> Result<(), Error> + 'static,
) -> Play {
    let x = Aligned::new(input);
    let mut y = Aligned::new(&vec![0.0; x.len() / inputs * outputs]);
    Box::new(move |repeats, mut meter| {
        for _ in 0..repeats {
            process(black_box(&x), &mut y)?;
            meter.fire(&y);
        }
        Ok(meter)
    })
}
