//! Turns a loop over the members of a group into direct calls.
//!
//! A stretch of members is a type, and so are its four quarters. The function for a stretch calls
//! those for its quarters, down to single members, and into the members of a nested graph. Each is
//! chosen by a const, since rustc compiles only the function that a const ends up holding. The work
//! of the compiler therefore grows with the members, not with the graph around them.

use core::{marker::PhantomData, mem::MaybeUninit};

use super::{
    Planned, RUNS, Stack,
    member::{Context, Site},
    run_of, runs,
};
use crate::{
    analysis::{
        Form, NONE, Node,
        layout::{Group, STACK_BYTES},
    },
    block::{Fire, Nested},
    error::Error,
    plan::Plan,
    topology::Role,
};

pub(super) type Visit = fn(&Context<'_>) -> Result<(), Error>;

/// A fused loop as a type.
pub(super) trait Scope {
    const PLAN: &'static Plan;
    const FORM: Form;
    const START: usize;
    /// [`Group::NONE`] if the plan has no such loop. Nothing of it is compiled then.
    const GROUP: Group = match Self::FORM {
        Form::Step => Group::or_none(Self::PLAN.nodes()[Self::START].group),
        Form::Whole => Group::or_none(Self::PLAN.summary().whole),
    };
    const RUNS: [(usize, usize); RUNS] = runs(Self::PLAN, Self::START, Self::GROUP.end);
}

/// The group from node `START` of `G`.
pub(super) struct Step<G, const START: usize>(PhantomData<G>);

impl<G: Planned, const START: usize> Scope for Step<G, START> {
    const PLAN: &'static Plan = G::PLAN;
    const FORM: Form = Form::Step;
    const START: usize = START;
}

/// All of `G`.
pub(super) struct Whole<G>(PhantomData<G>);

impl<G: Planned> Scope for Whole<G> {
    const PLAN: &'static Plan = G::PLAN;
    const FORM: Form = Form::Whole;
    const START: usize = 0;
}

/// All of the graph that is the member `R` of `S`.
struct Inside<S, R>(PhantomData<(S, R)>);

impl<S: Scope, R: Stretch> Scope for Inside<S, R> {
    const PLAN: &'static Plan = nested(node::<S>(R::FIRST)).plan;
    const FORM: Form = Form::Whole;
    const START: usize = 0;
    const RUNS: [(usize, usize); RUNS] = [(0, 0); RUNS];
}

const fn nested(node: &Node) -> Nested {
    *node.spec.info.nested().expect("the member is a graph")
}

/// What is done for each member.
pub(super) trait Phase {
    /// Whether it is a round, and so goes through the members once for each pass.
    const FIRES: bool = false;
    const CLOSES: bool = false;
    /// The rounds that are done at once.
    const TILE: usize = 1;
}

/// Loads the registers for a chunk.
pub(super) struct Open;
/// Brings the buffers up to date after it.
pub(super) struct Close;
struct Round<const TILE: usize>;

impl Phase for Open {}

impl Phase for Close {
    const CLOSES: bool = true;
}

impl<const TILE: usize> Phase for Round<TILE> {
    const FIRES: bool = true;
    const TILE: usize = TILE;
}

/// Visits of members, numbered on through the passes.
trait Stretch {
    const FIRST: usize;
    const LEN: usize;
}

struct All<S, P>(PhantomData<(S, P)>);

impl<S: Scope, P: Phase> Stretch for All<S, P> {
    const FIRST: usize = 0;
    const LEN: usize =
        S::GROUP.end.saturating_sub(S::START) * if P::FIRES { S::GROUP.passes } else { 1 };
}

struct Quarter<R, const K: usize>(PhantomData<R>);

impl<R: Stretch, const K: usize> Stretch for Quarter<R, K> {
    const FIRST: usize = R::FIRST + R::LEN * K / 4;
    const LEN: usize = R::LEN * (K + 1) / 4 - R::LEN * K / 4;
}

const fn node<S: Scope>(visit: usize) -> &'static Node {
    &S::PLAN.nodes()[site::<S>(visit).index]
}

const fn site<S: Scope>(visit: usize) -> Site {
    let members = S::GROUP.end - S::START;
    let index = S::START + visit % members;
    let node = &S::PLAN.nodes()[index];
    let pass = visit / members;
    let member = &node.members[S::FORM as usize];
    let run = run_of(&S::RUNS, node.spec.offset);
    Site {
        node,
        index,
        edges: S::PLAN.buffers(),
        form: S::FORM,
        start: S::START,
        end: S::GROUP.end,
        first: member.fired[pass] as usize,
        firings: (member.fired[pass + 1] - member.fired[pass]) as usize,
        per_round: member.fired[S::GROUP.passes] as usize,
        is_first_pass: pass == 0,
        is_last_pass: pass + 1 == S::GROUP.passes,
        terminal: match node.spec.role {
            Role::Block(_) => NONE,
            _ => S::PLAN.summary().terminal(index, S::PLAN.nodes().len()),
        },
        run,
        offset: node.spec.offset - if run < RUNS { S::RUNS[run].0 } else { 0 },
    }
}

/// The function that does a phase for all members.
pub(super) const fn visit_all<S: Scope, P: Phase>() -> Visit {
    Walk::<S, P, All<S, P>>::VISIT
}

/// The function that does `TILE` rounds.
pub(super) const fn round<S: Scope, const TILE: usize>() -> Visit {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with_locals<S: Scope, const TILE: usize, const BYTES: usize>(
        context: &Context<'_>,
    ) -> Result<(), Error> {
        let mut locals = MaybeUninit::<Stack<BYTES>>::uninit();
        let context = &Context { locals: locals.as_mut_ptr().cast(), ..*context };
        (const { visit_all::<S, Round<TILE>>() })(context)
    }

    match S::GROUP.locals * TILE {
        ..=256 => with_locals::<S, TILE, 256>,
        257..=2048 => with_locals::<S, TILE, 2048>,
        _ => with_locals::<S, TILE, STACK_BYTES>,
    }
}

struct Walk<S, P, R>(PhantomData<(S, P, R)>);

impl<S: Scope, P: Phase, R: Stretch> Walk<S, P, R> {
    const VISIT: Visit = if !Self::has_work() {
        skip
    } else if R::LEN > 1 {
        Self::quarters
    } else if node::<S>(R::FIRST).spec.info.nested().is_some() {
        Self::nested
    } else {
        Self::plain
    };

    const SITE: &'static Site = &site::<S>(R::FIRST);

    const fn has_work() -> bool {
        let mut visit = R::FIRST;
        while visit < R::FIRST + R::LEN {
            let site = site::<S>(visit);
            if site.has_registers() || (P::FIRES && site.firings > 0) {
                return true;
            }
            visit += 1;
        }
        false
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quarters(context: &Context<'_>) -> Result<(), Error> {
        Walk::<S, P, Quarter<R, 0>>::VISIT(context)?;
        Walk::<S, P, Quarter<R, 1>>::VISIT(context)?;
        Walk::<S, P, Quarter<R, 2>>::VISIT(context)?;
        Walk::<S, P, Quarter<R, 3>>::VISIT(context)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain(context: &Context<'_>) -> Result<(), Error> {
        if const { P::FIRES } {
            let fire = const {
                match Self::SITE.node.spec.role {
                    Role::Block(functions) if Self::SITE.firings > 0 => {
                        Some(functions.fire[0] as Fire)
                    }
                    _ => None,
                }
            };
            return context.fire(Self::SITE, P::TILE, fire);
        }
        context.open_or_close(Self::SITE, P::CLOSES);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nested(context: &Context<'_>) -> Result<(), Error> {
        if const { P::FIRES } {
            let round = const { round::<Inside<S, R>, 1>() };
            return context.fire_nested(Self::SITE, P::TILE, round);
        }
        context.open_or_close(Self::SITE, P::CLOSES);
        (const { visit_all::<Inside<S, R>, P>() })(&context.inside(Self::SITE))
    }
}

#[inline(always)]
fn skip(_: &Context<'_>) -> Result<(), Error> {
    Ok(())
}
