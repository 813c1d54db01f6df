//! Shares cores and memory among the methods of a search, which are called *workers*. It knows no measure.
//!
//! A [`Worker`] works in *steps*, each with a budget that is twice the last. A step has a thread of its own and
//! counts its work with [`spend`]. That call also pauses the step when its *turn* (time slice) is over and another
//! step is due. A paused step resumes where it was, so nothing is lost when workers outnumber cores. No decision
//! looks at the clock. One core therefore runs the same workers as many do, and gives the same result each time.
//!
//! `schedule.rs` says who goes next, `standing.rs` how large a share each worker gets, and `room.rs` how many
//! fit in memory. `cooling.rs` plans the steps that anneal.
//!
//! This crate is a part of `repsat`; its interface may change in any release.

mod cooling;
mod ledger;
mod race;
mod room;
mod schedule;
mod shared;
mod standing;
mod step;
mod work;
mod worker;

pub use cooling::{Cooling, Sweep};
pub use ledger::{Contribution, Ledger};
pub use race::Race;
pub use room::threads_that_fit;
pub use schedule::{Goal, Scheduler};
pub use shared::{Held, Shared};
pub use standing::Pace;
pub use step::{Step, cores, spend};
pub use work::Work;
pub use worker::{Moves, Next, Prospect, Worker};
