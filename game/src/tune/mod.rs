//! Finds the handoff distance and the LOD error that suit a machine and a cast.

mod advice;
mod perception;
mod sweep;

pub use self::{
    advice::{Advice, Budgets, advise},
    sweep::{Setting, Sweep, Trial, Tunable, sweep},
};
