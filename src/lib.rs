//! necsniff
mod protocol;
pub use protocol::Severity;
