//! Fused loops: code that is generic over a const plan, and so becomes the loop that one would
//! write by hand. [`crate::analysis::layout`] defines its terms.
//!
//! [`walk`] turns the members of a group into direct calls, and [`member`] is what is done at each [`site`].
//! Every test on the plan folds away once those are inlined, and the locals and registers, whose
//! offsets are consts, end up in the processor's registers.

#![allow(unsafe_code)]

mod member;
mod site;
mod walk;

use core::{marker::PhantomData, mem::MaybeUninit, ptr};

use self::{
    member::Context,
    walk::{Close, Open, Scope, Step, Whole, round, visit_all},
};
use super::frame::Frame;
use crate::{
    analysis::{NONE, Node, TILE, keeps_state, layout::STACK_BYTES},
    block::Span,
    error::Error,
    handle::Stop,
    plan::Plan,
    simd::{self, Simd},
};

/// A type with a const plan.
pub trait Planned {
    /// The plan.
    const PLAN: &'static Plan;
}

type Function = unsafe fn(*mut u8, &mut Frame, &Stop, &[Span], usize, usize) -> Result<(), Error>;

/// A compiled loop. It takes the graph's blocks, a frame, the stop signal, the caller's slices, the
/// number in those of its first round, and how many rounds to do.
///
/// The blocks and the frame must be that graph's, and its members the caller's alone unless the
/// group keeps no state. The slices must have the graph's token types and hold those rounds.
#[derive(Clone, Copy)]
pub struct Kernel(pub(crate) Function);

impl Kernel {
    /// The loop of the group that starts at node `START` of `G`, if one does.
    #[must_use]
    pub const fn group<G: Planned, const START: usize>() -> Option<Self> {
        if G::PLAN.nodes()[START].group.is_some() {
            Some(Self::of::<Step<G, START>>())
        } else {
            None
        }
    }

    /// The loop of the whole graph, if the plan calls for one. `groups` has that of each node.
    #[must_use]
    pub const fn whole<G: Planned>(groups: &[Option<Self>]) -> Option<Self> {
        match G::PLAN.summary() {
            summary if summary.short == 0 || summary.refused => None,
            summary if summary.only_group != NONE => groups[summary.only_group],
            _ => Some(Self::of::<Whole<G>>()),
        }
    }

    /// Only the function that a const ends up holding is compiled.
    const fn of<S: Scope>() -> Self {
        Self(if S::GROUP.registers <= 1024 { run::<S, 1024> } else { run::<S, STACK_BYTES> })
    }
}

/// Stack memory that is reached at const offsets.
#[repr(align(64))]
struct Stack<const BYTES: usize>([u8; BYTES]);

/// Stretches of the struct of blocks that a loop takes by `&mut`.
const RUNS: usize = 3;

/// The start and the end of each.
type Runs = [(usize, usize); RUNS];

/// The bytes of some members of a group. As a `&mut` argument, they tell the optimiser that no edge
/// overlaps them, so it keeps the blocks' state in registers.
type Run<'a> = &'a mut [MaybeUninit<u8>];

/// The starts and ends of up to [`RUNS`] stretches that hold stateful members and no block outside
/// the group, which another thread might be firing. Members outside them are only slower.
const fn runs(plan: &Plan, start: usize, end: usize) -> Runs {
    let nodes = plan.nodes();
    let mut runs = [(0, 0); RUNS];
    let mut count = 0;
    let mut node = start;
    while node < end && count < RUNS && keeps_state(nodes, plan.buffers(), start, end) {
        let spec = &nodes[node].spec;
        if spec.info.stateful && spec.size > 0 && run_of(&runs, spec.offset) == RUNS {
            runs[count] = run_around(nodes, start, end, spec.offset);
            count += 1;
        }
        node += 1;
    }
    runs
}

const fn run_around(nodes: &[Node], start: usize, end: usize, offset: usize) -> (usize, usize) {
    let mut floor = 0;
    let mut ceiling = usize::MAX;
    let mut node = 0;
    while node < nodes.len() {
        let other = &nodes[node].spec;
        if (node < start || node >= end) && other.size > 0 {
            if other.offset < offset && other.offset + other.size > floor {
                floor = other.offset + other.size;
            } else if other.offset > offset && other.offset < ceiling {
                ceiling = other.offset;
            }
        }
        node += 1;
    }
    let mut last = offset;
    let mut node = start;
    while node < end {
        let member = &nodes[node].spec;
        if member.offset < ceiling && member.size > 0 && member.offset + member.size > last {
            last = member.offset + member.size;
        }
        node += 1;
    }
    (floor, last)
}

/// The run that holds this byte, or [`RUNS`].
const fn run_of(runs: &Runs, offset: usize) -> usize {
    let mut run = 0;
    while run < RUNS && !(runs[run].0 <= offset && offset < runs[run].1) {
        run += 1;
    }
    run
}

/// Defines the loop for one level of vector instructions. Its arguments must stay real arguments.
macro_rules! level {
    ($(#[$attribute:meta])* $name:ident, $tile:expr $(, $wrap:path)?) => {
        level! { @wrap [$($wrap)?]
            $(#[$attribute])*
            #[allow(clippy::too_many_arguments)]
            fn $name<S: Scope, const REGISTERS: usize>(
                first_run: Run<'_>,
                frame: &mut Frame,
                terminals: &[Span],
                rounds: usize,
                first: usize,
                stop: &Stop,
                blocks: *mut u8,
                second_run: Run<'_>,
                third_run: Run<'_>,
            ) -> Result<(), Error> {
                let mut registers = MaybeUninit::<Stack<REGISTERS>>::uninit();
                let runs = [first_run.as_mut_ptr(), second_run.as_mut_ptr(), third_run.as_mut_ptr()];
                let context = Context {
                    blocks: [runs[0].cast(), runs[1].cast(), runs[2].cast(), blocks],
                    frame,
                    stop,
                    terminals,
                    registers: registers.as_mut_ptr().cast(),
                    locals: ptr::null_mut(),
                    chunk: 0,
                    round: 0,
                    position: first,
                };
                Loop::<S, { $tile }>::run(context, rounds)
            }
        }
    };
    (@wrap [] $function:item) => { $function };
    (@wrap [$wrap:path] $function:item) => { $wrap! { $function } };
}

level!(
    #[inline(never)]
    baseline,
    TILE
);
level!(
    #[inline]
    avx2,
    TILE,
    simd::avx2
);
level!(
    #[inline]
    avx512,
    2 * TILE,
    simd::avx512
);

/// See [`Kernel`].
#[inline(always)]
unsafe fn run<S: Scope, const REGISTERS: usize>(
    blocks: *mut u8,
    frame: &mut Frame,
    stop: &Stop,
    terminals: &[Span],
    first: usize,
    rounds: usize,
) -> Result<(), Error> {
    let run = |index: usize| {
        let (start, end) = S::RUNS[index];
        ptr::slice_from_raw_parts_mut(blocks.wrapping_add(start).cast(), end - start)
    };
    let level = if simd::HAS_LEVELS { Simd::current() } else { Simd::Baseline };
    // SAFETY: the runs are disjoint parts of the struct of blocks that hold only members of a group
    // with state, which are the caller's alone. `Simd::current` is no more than the CPU has.
    unsafe {
        let (a, b, c) = (&mut *run(0), &mut *run(1), &mut *run(2));
        match level {
            Simd::Avx512 if const { simd::HAS_LEVELS } => {
                avx512::<S, REGISTERS>(a, frame, terminals, rounds, first, stop, blocks, b, c)
            }
            Simd::Avx2 if const { simd::HAS_LEVELS } => {
                avx2::<S, REGISTERS>(a, frame, terminals, rounds, first, stop, blocks, b, c)
            }
            _ => baseline::<S, REGISTERS>(a, frame, terminals, rounds, first, stop, blocks, b, c),
        }
    }
}

/// The loop of `S` at a level whose tiles have at most `WIDEST` rounds.
struct Loop<S, const WIDEST: usize>(PhantomData<S>);

impl<S: Scope, const WIDEST: usize> Loop<S, WIDEST> {
    const TILE: usize = if S::GROUP.tile < WIDEST { S::GROUP.tile } else { WIDEST };
    const TILED: walk::Function = match Self::TILE {
        1 => round::<S, 1>(),
        TILE => round::<S, TILE>(),
        _ => round::<S, { 2 * TILE }>(),
    };

    #[inline(always)]
    fn run(mut context: Context<'_>, mut rounds: usize) -> Result<(), Error> {
        let terminals =
            const { S::Graph::PLAN.summary().inputs + S::Graph::PLAN.summary().outputs };
        context.terminals = &context.terminals[..terminals];
        loop {
            context.chunk = rounds.min(S::GROUP.chunk);
            context.round = 0;
            (const { visit_all::<S, Open>() })(&context)?;
            while const { Self::TILE > 1 } && context.chunk - context.round >= Self::TILE {
                Self::TILED(&context)?;
                context.round += Self::TILE;
                context.position = context.position.wrapping_add(Self::TILE);
            }
            while context.round < context.chunk {
                (const { round::<S, 1>() })(&context)?;
                context.round += 1;
                context.position = context.position.wrapping_add(1);
            }
            (const { visit_all::<S, Close>() })(&context)?;
            rounds -= context.chunk;
            if rounds == 0 {
                return Ok(());
            }
        }
    }
}
