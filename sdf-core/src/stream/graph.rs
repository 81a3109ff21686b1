//! What the run time knows of a graph's type.

use super::Instance;
use crate::{
    error::Error,
    plan::Plan,
    run::fused::{Kernel, Planned},
    topology::{Scheduling, Topology},
};

/// What all graphs have beside their own methods. [`sdf_graph!`](crate::sdf_graph) implements it; it
/// is not for implementing by hand.
///
/// ```
/// sdf_core::sdf_graph! {
///     graph Fader {
///         input x: f32;
///         output y: f32;
///         fn scale(x: f32, gain: f32 = 1.0) -> f32 { x * gain }
///         x -> scale -> y;
///     }
/// }
///
/// fn mute(blocks: &mut <Fader as sdf_core::Graph>::Blocks) {
///     blocks.scale.gain = 0.0;
/// }
///
/// mute(Fader::new().blocks_mut());
/// ```
///
/// # Safety
/// The hidden topology gives the types and offsets of the fields of `Blocks`, and the row of each
/// end of an edge is that of the token type which rustc has compared with the other end's. The hidden
/// plan is its analysis, and the hidden loops are those of that plan.
#[allow(unsafe_code)]
pub unsafe trait Graph {
    /// A struct with a field for each block.
    type Blocks;
    #[doc(hidden)]
    const TOPOLOGY: &'static Topology<'static>;
    #[doc(hidden)]
    const PLAN: &'static Plan;
    #[doc(hidden)]
    const __GROUPS: &'static [Option<Kernel>];

    #[doc(hidden)]
    fn __instance(&mut self) -> &mut Instance<Self>
    where
        Self: Sized;

    /// Runs the graph under another schedule from the next call on. No token is lost, and the output
    /// stays the same. This allocates, and starts or ends threads.
    ///
    /// The fused loops stay those that were compiled for the graph's own `#[schedule(..)]`, as far
    /// as the new stages leave them whole. A nested graph always runs by its compiled plan.
    ///
    /// ```
    /// use sdf_core::{Graph, Schedule, Scheduling};
    ///
    /// sdf_core::sdf_graph! {
    ///     graph Roots {
    ///         input x: f32;
    ///         output y: f32;
    ///         #[weight(5)]
    ///         fn root(x: f32) -> f32 { x.sqrt() }
    ///         x -> root -> y;
    ///     }
    /// }
    ///
    /// let mut graph = Roots::new();
    /// graph.set_schedule(Scheduling::new(Schedule::Relay).cores(2))?;
    /// assert_eq!(graph.plan().cores_used(), 2);
    /// # Ok::<(), sdf_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Schedule`](crate::ErrorKind::Schedule), for whatever would make that schedule a
    /// compile error, such as a block that is not `Send`. Also if the stream is over.
    fn set_schedule(&mut self, schedule: impl Into<Scheduling>) -> Result<(), Error>
    where
        Self: Sized,
    {
        self.__instance().set_schedule(schedule.into())
    }
}

impl<G: Graph> Planned for G {
    const PLAN: &'static Plan = <G as Graph>::PLAN;
}
