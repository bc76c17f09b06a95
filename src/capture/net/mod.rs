//! From captured packets to chunks: link layers, IP fragments and TCP reassembly.

mod connection;
mod fragments;
mod packet;
mod table;

#[cfg(test)]
mod tests;

pub use self::packet::{Packet, can_read};
pub use self::table::Network;
