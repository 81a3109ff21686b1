//! Blocks that move tokens about without computing.

mod deinterleave;
mod from_lanes;
mod interleave;
mod join_lanes;
mod keep_one_in;
mod pack_bits;
mod repeat;
mod split_lanes;
mod to_lanes;
mod unpack_bits;

pub use deinterleave::Deinterleave;
pub use from_lanes::FromLanes;
pub use interleave::Interleave;
pub use join_lanes::JoinLanes;
pub use keep_one_in::KeepOneIn;
pub use pack_bits::PackBits;
pub use repeat::Repeat;
pub use split_lanes::SplitLanes;
pub use to_lanes::ToLanes;
pub use unpack_bits::UnpackBits;
