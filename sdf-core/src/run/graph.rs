//! What the run time knows of a graph's type.

use crate::{plan::Plan, topology::Topology};

/// Names the type of a graph's `blocks()`. [`sdf_graph!`](crate::sdf_graph) implements it; it is not
/// for implementing by hand.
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
/// The hidden topology gives the types and offsets of the fields of `Blocks`, the two ends of
/// each edge have one token type, the hidden plan is its analysis, and a refused graph is never made.
pub unsafe trait Graph {
    /// A struct with a field for each block.
    type Blocks;
    #[doc(hidden)]
    const TOPOLOGY: &'static Topology<'static>;
    #[doc(hidden)]
    const PLAN: &'static Plan;
}
