//! The classic pcap format.

use pcap_parser::{
    Linktype, nom, parse_pcap_frame, parse_pcap_frame_be, parse_pcap_frame_modified,
    parse_pcap_header,
};

use super::{Files, Flaw, MAX_BLOCK, Stream};
use crate::capture::net::Packet;
use crate::capture::{Sink, Time};

const FILE_HEADER: usize = 24;

pub fn read(stream: &mut Stream, files: &mut Files, sink: &mut dyn Sink) -> Result<(), Flaw> {
    if !stream.fill_item(FILE_HEADER, sink)? {
        return Ok(());
    }
    let (_, header) = parse_pcap_header(stream.buffered())
        .map_err(|_| Flaw::Corrupt("unreadable header".into()))?;
    stream.consume(FILE_HEADER);
    // The upper bits say whether packets end in a frame check sequence.
    let link_type = Linktype(header.network.0 & 0xFFFF);
    let per_micro = if header.is_nanosecond_precision() { 1000 } else { 1 };
    let parse = match (header.is_modified_format(), header.is_bigendian()) {
        (true, _) => parse_pcap_frame_modified,
        (_, true) => parse_pcap_frame_be,
        _ => parse_pcap_frame,
    };
    loop {
        let buffered = stream.buffered();
        let wanted = match parse(buffered) {
            Ok((_, frame)) if frame.origlen == 0 && frame.ts_sec == 0 => {
                return Err(Flaw::Corrupt("zeros in place of a packet".into()));
            }
            Ok((rest, frame)) => {
                let time = Time::from_micros(
                    u64::from(frame.ts_sec) * 1_000_000 + u64::from(frame.ts_usec / per_micro),
                );
                let packet = Packet {
                    time: Some(time),
                    link_type,
                    data: frame.data,
                    original_len: frame.origlen as usize,
                    event: None,
                };
                files.take_packet(packet, sink);
                stream.consume(buffered.len() - rest.len());
                continue;
            }
            Err(nom::Err::Incomplete(nom::Needed::Size(more))) => {
                buffered.len().saturating_add(more.get())
            }
            Err(_) => return Err(Flaw::Corrupt("unreadable packet header".into())),
        };
        if wanted > MAX_BLOCK {
            return Err(Flaw::Corrupt(format!(
                "a packet claims {wanted} bytes, and the limit is {MAX_BLOCK}"
            )));
        }
        if !stream.fill_item(wanted, sink)? {
            return Ok(());
        }
    }
}
