//! What the tests of the real program, and the benchmark, have in common.

pub mod display;
pub mod process;
#[cfg(unix)]
pub mod pty;
