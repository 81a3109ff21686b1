//! The value of `--schedule`.

/// How a program runs its graph.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Schedule {
    /// Fused loops on one core
    Sequential,
    /// A pipeline, with stateless stages replicated
    Otac,
    /// Cores that each carry their own samples through the whole graph
    Relay,
}

impl From<Schedule> for sdf_core::Scheduling {
    fn from(schedule: Schedule) -> Self {
        Self::new(match schedule {
            Schedule::Sequential => sdf_core::Schedule::Sequential,
            Schedule::Otac => sdf_core::Schedule::Otac,
            Schedule::Relay => sdf_core::Schedule::Relay,
        })
    }
}
