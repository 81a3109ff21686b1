//! The executors that share frames, or single firings, among threads.

#![allow(unsafe_code)]

mod conveyor;
mod gate;
mod meter;
mod paps;
mod pipeline;
mod pool;
mod shared;
mod sync;

pub(crate) use self::{
    meter::Meter,
    paps::{Lists, Paps, make_lists},
    pipeline::Pipeline,
    pool::Pool,
};
