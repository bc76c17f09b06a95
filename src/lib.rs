//! x
#![allow(dead_code, unused_imports)]
mod capture;
mod protocol;
pub use protocol::Severity;
