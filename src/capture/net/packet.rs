//! Finds the TCP segment in a packet of any link type that can be read.

use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, IpNumber, LaxNetSlice, LaxSlicedPacket, LenSource, TcpSlice};
use pcap_parser::Linktype;

use super::fragments::Fragments;
use crate::capture::{Event, Time};

const SLL_LEN: usize = 16;
const SLL2_LEN: usize = 20;
/// What some systems write for raw IP in place of 101.
const RAW_BSD: Linktype = Linktype(12);
const RAW_OPENBSD: Linktype = Linktype(14);

#[derive(Clone, Copy)]
pub struct Packet<'a> {
    pub time: Option<Time>,
    pub link_type: Linktype,
    pub data: &'a [u8],
    /// Its size on the wire, of which `data` may be only the start.
    pub original_len: usize,
    /// In a recording, an event that TCP cannot express.
    pub event: Option<Event>,
}

#[derive(Clone, Copy, Debug)]
pub struct Segment<'a> {
    pub time: Option<Time>,
    pub source: SocketAddr,
    pub destination: SocketAddr,
    pub sequence: u32,
    pub ack: Option<u32>,
    pub syn: bool,
    pub fin: bool,
    pub rst: bool,
    pub payload: &'a [u8],
    /// Bytes of payload beyond the snapshot length.
    pub clipped: usize,
}

pub fn can_read(link_type: Linktype) -> bool {
    slicer(link_type).is_some()
}

type Slicer = fn(&[u8]) -> Option<LaxSlicedPacket<'_>>;

fn slicer(link_type: Linktype) -> Option<Slicer> {
    fn after(header_len: usize, type_at: usize, data: &[u8]) -> Option<LaxSlicedPacket<'_>> {
        let ether_type = u16::from_be_bytes(*data.get(type_at..)?.first_chunk()?);
        Some(LaxSlicedPacket::from_ether_type(EtherType(ether_type), data.get(header_len..)?))
    }
    Some(match link_type {
        Linktype::ETHERNET => |data| LaxSlicedPacket::from_ethernet(data).ok(),
        Linktype::LINUX_SLL => |data| after(SLL_LEN, SLL_LEN - 2, data),
        Linktype::LINUX_SLL2 => |data| after(SLL2_LEN, 0, data),
        // The address family's number differs by system, and IP's own version says the same.
        Linktype::NULL | Linktype::LOOP => |data| LaxSlicedPacket::from_ip(data.get(4..)?).ok(),
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | RAW_BSD | RAW_OPENBSD => {
            |data| LaxSlicedPacket::from_ip(data).ok()
        }
        _ => return None,
    })
}

impl Packet<'_> {
    /// Calls `deliver` with the segment that this packet holds, or as a last fragment completes.
    #[inline]
    pub(super) fn with_segment(
        &self,
        fragments: &mut Fragments,
        deliver: impl FnOnce(Segment),
    ) -> Option<()> {
        let sliced = slicer(self.link_type)?(self.data)?;
        let net = sliced.net.as_ref()?;
        let payload = net.ip_payload_ref().filter(|payload| payload.ip_number == IpNumber::TCP)?;
        let unkept = self.original_len.saturating_sub(self.data.len());
        // Segmentation offload leaves the IP length zero, so that only the capture's own tells.
        let is_short = payload.incomplete || payload.len_source == LenSource::Slice;
        let (addresses, declared): ([IpAddr; 2], usize) = match net {
            LaxNetSlice::Ipv4(ip) => {
                let header = ip.header();
                let addresses = [header.source_addr().into(), header.destination_addr().into()];
                if payload.fragmented {
                    let whole = fragments.add(&header, payload.payload, self.time)?;
                    return self.segment(addresses, &whole, 0, deliver);
                }
                (addresses, header.payload_len().unwrap_or(0).into())
            }
            LaxNetSlice::Ipv6(ip) if !payload.fragmented => {
                let header = ip.header();
                let declared = usize::from(header.payload_length())
                    .saturating_sub(ip.extensions().slice().len());
                (
                    [header.source_addr().to_canonical(), header.destination_addr().to_canonical()],
                    declared,
                )
            }
            _ => return None,
        };
        let missing = match (is_short, declared) {
            (false, _) => 0,
            (true, 0) => unkept,
            (true, declared) => declared.saturating_sub(payload.payload.len()),
        };
        self.segment(addresses, payload.payload, missing, deliver)
    }

    #[inline]
    fn segment(
        &self,
        addresses: [IpAddr; 2],
        bytes: &[u8],
        missing: usize,
        deliver: impl FnOnce(Segment),
    ) -> Option<()> {
        // Ports, numbers and flags come first, so a header that lost the rest still serves.
        const THROUGH_FLAGS: usize = 14;
        let mut padded = [0; 60];
        let (tcp, payload, clipped) = match TcpSlice::from_slice(bytes) {
            Ok(tcp) => {
                let payload = tcp.payload();
                (tcp, payload, missing)
            }
            Err(_) if missing > 0 && bytes.len() >= THROUGH_FLAGS => {
                padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
                let tcp = TcpSlice::from_slice(&padded).ok()?;
                let clipped = (bytes.len() + missing).saturating_sub(tcp.header_len());
                (tcp, &[][..], clipped)
            }
            Err(_) => return None,
        };
        deliver(Segment {
            time: self.time,
            source: SocketAddr::new(addresses[0], tcp.source_port()),
            destination: SocketAddr::new(addresses[1], tcp.destination_port()),
            sequence: tcp.sequence_number(),
            ack: tcp.ack().then(|| tcp.acknowledgment_number()),
            syn: tcp.syn(),
            fin: tcp.fin(),
            rst: tcp.rst(),
            payload,
            clipped,
        });
        Some(())
    }
}
