//! The fused loop: up to sixteen scalar blocks in one loop body.
//!
//! It is generic over the block types of a window and over the graph, whose plan is a const. All
//! tests on the plan and the wiring therefore fold away, the banks below turn into registers, and
//! what remains is the loop that one would write by hand.

use core::{marker::PhantomData, mem::MaybeUninit, ptr};

use super::{
    graph::Graph,
    wiring::{BANK, Load, Register, SLOTS, Store, Streams, TILE, Wiring, tile},
};
use crate::{
    analysis::{BYTES_OUT, EDGES_OUT, PORTS, WINDOW},
    block::{Block, BlockInfo, Registers},
    simd::multiversion,
    topology::{Fault, Kernel, Kind, Window},
};

const _: () = assert!(PORTS * BYTES_OUT <= BANK && PORTS == 8 && EDGES_OUT == 8);

/// Fills a window that has fewer than sixteen blocks.
pub const VACANT: Kind<Vacant> = Kind::<Vacant>::OF;

/// The block of [`VACANT`].
pub struct Vacant;

// SAFETY: it has no ports and takes none.
unsafe impl Block for Vacant {
    const INFO: &'static BlockInfo = &BlockInfo::EMPTY;
}

#[repr(align(64))]
struct Bank(#[expect(dead_code, reason = "used through pointers")] [u8; BANK]);

/// The pointers of a running loop.
struct Memory<'a> {
    streams: &'a Streams,
    /// By place in the window: what each block has just made.
    outputs: [*mut u8; WINDOW],
    /// By place in the window: the delays of one on each block's inputs.
    held: [*mut u8; WINDOW],
}

/// The block at place `AT` of the window from node `BASE`. The group may end before it.
struct Member<G, const BASE: usize, const AT: usize>(PhantomData<G>);

/// One firing of a member: that of `sample`, which is `lane` of a tile of `LANES`.
struct Firing<'a, G, const BASE: usize, const AT: usize, const LANES: usize> {
    memory: &'a Memory<'a>,
    sample: usize,
    lane: usize,
    graph: PhantomData<G>,
}

macro_rules! for_each_slot {
    ($slot:ident => $body:block) => {
        for_each_slot!($slot => $body, 0 1 2 3 4 5 6 7)
    };
    ($slot:ident => $body:block, $($index:literal)*) => {
        $({ let $slot: usize = $index; $body })*
    };
}

impl<G: Graph, const BASE: usize, const AT: usize> Member<G, BASE, AT> {
    const PRESENT: bool = BASE + AT < G::PLAN.nodes()[BASE].group_end;
    const WIRING: &'static Wiring = &Wiring::of(G::PLAN, BASE, BASE + AT);

    /// The block, as the one kind of reference that it fires through.
    #[inline(always)]
    unsafe fn borrow<'a, B: Block>(blocks: *mut u8) -> (Option<&'a B>, Option<&'a mut B>) {
        if !Self::PRESENT {
            return (None, None);
        }
        // SAFETY: the block lies at its offset, and the kernel's caller has a stateful one alone.
        unsafe {
            let block = blocks.add(G::PLAN.nodes()[BASE + AT].spec.offset).cast::<B>();
            if B::INFO.stateful { (None, Some(&mut *block)) } else { (Some(&*block), None) }
        }
    }

    #[inline(always)]
    fn stream(memory: &Memory<'_>, slot: usize) -> *mut u8 {
        memory.streams[AT * SLOTS + slot]
    }

    /// Moves the held tokens from their edges into the bank, or back.
    #[inline(always)]
    unsafe fn move_held(memory: &Memory<'_>, back: bool) {
        for_each_slot!(input => {
            if let Load::Held | Load::Swap(_) = Self::WIRING.loads[input] {
                let (edge, bank) = (Self::stream(memory, input), memory.held[AT].wrapping_add(input * BYTES_OUT));
                let (from, to) = if back { (bank, edge) } else { (edge, bank) };
                // SAFETY: the edge holds one token, and the bank has room for it.
                unsafe { ptr::copy_nonoverlapping(from, to, Self::WIRING.sizes[input]) };
            }
        });
    }

    #[inline(always)]
    unsafe fn fire<B: Block, const LANES: usize>(
        shared: Option<&B>,
        alone: &mut Option<&mut B>,
        memory: &Memory<'_>,
        first: usize,
    ) -> Result<(), Fault> {
        let mut lane = 0;
        while lane < LANES {
            let firing = &mut Firing::<G, BASE, AT, LANES> {
                memory,
                sample: first + lane,
                lane,
                graph: PhantomData,
            };
            let result = if const { B::INFO.stateful } {
                // SAFETY: `borrow` gave this kind of reference.
                unsafe { alone.as_mut().unwrap_unchecked() }.__step_mut(firing)
            } else {
                // SAFETY: likewise.
                unsafe { shared.unwrap_unchecked() }.__step(firing)
            };
            if let Err(cause) = result {
                return Err((BASE + AT, cause));
            }
            lane += 1;
        }
        Ok(())
    }
}

impl<G: Graph, const BASE: usize, const AT: usize, const LANES: usize>
    Firing<'_, G, BASE, AT, LANES>
{
    #[inline(always)]
    fn register<T>(&self, Register { member, offset }: Register) -> *mut T {
        self.memory.outputs[member].wrapping_add(offset * LANES).cast::<T>().wrapping_add(self.lane)
    }

    #[inline(always)]
    fn held<T>(&self, place: usize, input: usize) -> *mut T {
        self.memory.held[place].wrapping_add(input * BYTES_OUT).cast()
    }

    #[inline(always)]
    unsafe fn stream<T>(&self, slot: usize) -> *mut T {
        // SAFETY: a stream has a slot for each sample.
        unsafe { Member::<G, BASE, AT>::stream(self.memory, slot).cast::<T>().add(self.sample) }
    }
}

impl<G: Graph, const BASE: usize, const AT: usize, const LANES: usize> Registers
    for Firing<'_, G, BASE, AT, LANES>
{
    #[inline(always)]
    fn get<T, const PORT: usize>(&mut self) -> T {
        // SAFETY: `T` is the edge's type, and each place has been written by now: a register by an
        // earlier member, a held token by `move_held` or its producer, a stream by the caller.
        unsafe {
            match Member::<G, BASE, AT>::WIRING.loads[PORT] {
                Load::Stream(_) => self.stream::<T>(PORT).read(),
                Load::Register(register) => self.register::<T>(register).read_unaligned(),
                Load::Held => self.held::<T>(AT, PORT).read_unaligned(),
                Load::Swap(register) => {
                    let token = self.held::<T>(AT, PORT).read_unaligned();
                    self.held::<T>(AT, PORT)
                        .write_unaligned(self.register::<T>(register).read_unaligned());
                    token
                }
                Load::Unused => unreachable!("every input has an edge"),
            }
        }
    }

    #[inline(always)]
    fn put<T, const PORT: usize>(&mut self, token: T) {
        let wiring = Member::<G, BASE, AT>::WIRING;
        // SAFETY: `T` is the port's type, so it is `Copy`, and the analysis fuses only blocks whose outputs fit a bank.
        unsafe {
            let register =
                self.register::<T>(Register { member: AT, offset: wiring.offsets[PORT] });
            register.write_unaligned(token);
            for_each_slot!(slot => {
                match wiring.stores[slot] {
                    Store::Stream { port, .. } if port == PORT => self.stream::<T>(PORTS + slot).write(register.read_unaligned()),
                    Store::Hold { port, member, input } if port == PORT => {
                        self.held::<T>(member, input).write_unaligned(register.read_unaligned());
                    }
                    _ => {}
                }
            });
        }
    }
}

macro_rules! window {
    ($($at:literal $B:ident $shared:ident $alone:ident $banks:ident)*) => {
        /// The window of `len` blocks from node `BASE` of `G`.
        #[must_use]
        pub const fn window<G: Graph, const BASE: usize, $($B: Block),*>(
            _: Place<G, BASE>,
            len: usize,
            _: ($(Kind<$B>,)*),
        ) -> Window {
            Window { first: BASE, len, kernel: choose::<G, BASE, $($B),*> }
        }

        fn choose<G: Graph, const BASE: usize, $($B: Block),*>() -> Option<Kernel> {
            // The loop is compiled only if this const holds it.
            const {
                if G::PLAN.nodes()[BASE].group_end > 0 { Some(kernel::<G, BASE, $($B),*> as Kernel) } else { None }
            }
        }

        unsafe fn kernel<G: Graph, const BASE: usize, $($B: Block),*>(
            blocks: *mut u8,
            streams: &[*mut u8],
            samples: usize,
        ) -> Result<(), Fault> {
            let streams = streams.try_into().expect("a bench has every slot");
            // SAFETY: passed on from the caller.
            $(let ($shared, $alone) = unsafe { Member::<G, BASE, $at>::borrow::<$B>(blocks) };)*
            fused::<G, BASE, $($B),*>(streams, samples $(, $shared, $alone)*)
        }

        multiversion! {
            fn fused[G: Graph, const BASE: usize, $($B: Block),*][G, BASE, $($B),*](
                streams: &Streams, samples: usize $(, $shared: Option<&$B>, $alone: Option<&mut $B>)*
            ) -> Result<(), Fault> {
                $(let mut $alone = $alone;)*
                // Separate locals, so that one which must stay in memory does not keep the others there.
                $(let $banks = (&mut MaybeUninit::<Bank>::uninit(), &mut MaybeUninit::<Bank>::uninit());)*
                let outputs = [$($banks.0.as_mut_ptr().cast()),*];
                let memory = &Memory { streams, outputs, held: [$($banks.1.as_mut_ptr().cast()),*] };
                let mut sample = 0;
                // SAFETY: the references come from `borrow`, and the streams hold `samples`.
                unsafe {
                    $(if Member::<G, BASE, $at>::PRESENT {
                        Member::<G, BASE, $at>::move_held(memory, false);
                    })*
                    if const { tile(G::PLAN, BASE, LEVEL) > TILE } {
                        while samples - sample >= 2 * TILE {
                            $(if Member::<G, BASE, $at>::PRESENT {
                                Member::<G, BASE, $at>::fire::<$B, { 2 * TILE }>($shared, &mut $alone, memory, sample)?;
                            })*
                            sample += 2 * TILE;
                        }
                    } else if const { tile(G::PLAN, BASE, LEVEL) == TILE } {
                        while samples - sample >= TILE {
                            $(if Member::<G, BASE, $at>::PRESENT {
                                Member::<G, BASE, $at>::fire::<$B, TILE>($shared, &mut $alone, memory, sample)?;
                            })*
                            sample += TILE;
                        }
                    }
                    while sample < samples {
                        $(if Member::<G, BASE, $at>::PRESENT {
                            Member::<G, BASE, $at>::fire::<$B, 1>($shared, &mut $alone, memory, sample)?;
                        })*
                        sample += 1;
                    }
                    $(if Member::<G, BASE, $at>::PRESENT {
                        Member::<G, BASE, $at>::move_held(memory, true);
                    })*
                }
                Ok(())
            }
        }
    };
}

window! {
    0 B0 s0 a0 r0  1 B1 s1 a1 r1  2 B2 s2 a2 r2  3 B3 s3 a3 r3
    4 B4 s4 a4 r4  5 B5 s5 a5 r5  6 B6 s6 a6 r6  7 B7 s7 a7 r7
    8 B8 s8 a8 r8  9 B9 s9 a9 r9  10 B10 s10 a10 r10  11 B11 s11 a11 r11
    12 B12 s12 a12 r12  13 B13 s13 a13 r13  14 B14 s14 a14 r14  15 B15 s15 a15 r15
}

/// Names the graph and the first node of a window.
pub struct Place<G, const BASE: usize>(PhantomData<G>);

impl<G, const BASE: usize> Place<G, BASE> {
    /// The place.
    pub const NEW: Self = Self(PhantomData);
}
