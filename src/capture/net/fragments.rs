//! Puts IPv4 fragments together.

use std::collections::VecDeque;
use std::time::Duration;

use etherparse::Ipv4HeaderSlice;
use etherparse::defrag::IpDefragBuf;

use crate::capture::Time;

/// Past this the oldest is given up. TCP's numbering then reports its bytes as a gap.
const MAX_DATAGRAMS: usize = 64;
/// After this an identification number may belong to another datagram.
const LIFETIME: Duration = Duration::from_secs(30);

struct Datagram {
    key: ([u8; 4], [u8; 4], u16),
    began: Option<Time>,
    buffer: IpDefragBuf,
}

#[derive(Default)]
pub struct Fragments(VecDeque<Datagram>);

impl Fragments {
    /// Returns the datagram's payload once all of it has come.
    pub fn add(
        &mut self,
        header: &Ipv4HeaderSlice,
        payload: &[u8],
        time: Option<Time>,
    ) -> Option<Vec<u8>> {
        self.0.retain(|datagram| {
            time.zip(datagram.began).is_none_or(|(now, began)| now.since(began) < LIFETIME)
        });
        let key = (header.source(), header.destination(), header.identification());
        let known =
            self.0.iter().position(|datagram| datagram.key == key).and_then(|at| self.0.remove(at));
        let mut datagram = known.unwrap_or_else(|| Datagram {
            key,
            began: time,
            buffer: IpDefragBuf::new(header.protocol(), Vec::new(), Vec::new()),
        });
        datagram.buffer.add(header.fragments_offset(), header.more_fragments(), payload).ok()?;
        if datagram.buffer.is_complete() {
            return Some(datagram.buffer.take_bufs().0);
        }
        if self.0.len() == MAX_DATAGRAMS {
            self.0.pop_front();
        }
        self.0.push_back(datagram);
        None
    }
}
