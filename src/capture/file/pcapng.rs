//! The pcapng format, with the additions that our own recordings make to it.

use std::sync::Arc;

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{
    Block, InterfaceDescriptionBlock, Linktype, OptionCode, PcapNGOption, parse_block_be,
    parse_block_le,
};

use super::{Files, Flaw, MAX_BLOCK, Stream};
use crate::capture::net::Packet;
use crate::capture::record::format::{self, Channel};
use crate::capture::{Chunk, Link, Sink, Time};

/// Type, length, and the length again.
const SMALLEST_BLOCK: usize = 12;
const SECTION_HEADER: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
const BIG_ENDIAN_MARK: [u8; 4] = [0x1A, 0x2B, 0x3C, 0x4D];
const MAX_INTERFACES: usize = 65_536;

struct Interface {
    link_type: Linktype,
    snap_len: usize,
    ticks_per_second: u128,
    offset_seconds: i64,
    /// The serial line that one of our recordings keeps on this interface.
    line: Option<Arc<Link>>,
    dropped: u64,
}

impl Interface {
    fn time(&self, high: u32, low: u32) -> Time {
        let ticks = u64::from(high) << 32 | u64::from(low);
        let micros = match self.ticks_per_second {
            1_000_000 => ticks.into(),
            1_000_000_000 => (ticks / 1000).into(),
            per_second => (u128::from(ticks) * 1_000_000 / per_second) as i128,
        };
        Time::from_micros(micros + i128::from(self.offset_seconds) * 1_000_000)
    }
}

#[derive(Default)]
struct Section {
    is_big_endian: bool,
    interfaces: Vec<Interface>,
}

pub fn read(stream: &mut Stream, files: &mut Files, sink: &mut dyn Sink) -> Result<(), Flaw> {
    let mut section = Section::default();
    while stream.fill_item(SMALLEST_BLOCK, sink)? {
        let head = stream.buffered();
        if head.starts_with(&SECTION_HEADER) {
            section = Section {
                is_big_endian: head[8..].starts_with(&BIG_ENDIAN_MARK),
                ..Section::default()
            };
        }
        let len = section.number(&head[4..8]) as usize;
        if !(SMALLEST_BLOCK..=MAX_BLOCK).contains(&len) {
            return Err(Flaw::Corrupt(format!(
                "a block claims {len} bytes, and the limit is {MAX_BLOCK}"
            )));
        }
        if !stream.fill_item(len, sink)? {
            break;
        }
        let bytes = &stream.buffered()[..len];
        let parsed =
            if section.is_big_endian { parse_block_be(bytes) } else { parse_block_le(bytes) };
        match parsed {
            Ok((_, block)) if bytes[4..8] == bytes[len - 4..] => {
                section.take(&block, files, sink)?
            }
            _ => return Err(Flaw::Corrupt("a block does not match its length".into())),
        }
        stream.consume(len);
    }
    Ok(())
}

fn option<'a>(options: &'a [PcapNGOption], code: OptionCode) -> Option<&'a [u8]> {
    options.iter().find(|option| option.code == code)?.as_bytes().ok()
}

impl Section {
    /// The parser's own accessors read every option as little-endian.
    fn number(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    fn interface(&self, id: u32) -> Result<&Interface, Flaw> {
        self.interfaces
            .get(id as usize)
            .ok_or_else(|| Flaw::Corrupt(format!("interface {id} was never described")))
    }

    fn take(&mut self, block: &Block, files: &mut Files, sink: &mut dyn Sink) -> Result<(), Flaw> {
        match block {
            Block::EnhancedPacket(block) => {
                let interface = self.interface(block.if_id)?;
                let packet = Packet {
                    time: Some(interface.time(block.ts_high, block.ts_low)),
                    link_type: interface.link_type,
                    data: block.packet_data(),
                    original_len: block.origlen as usize,
                    event: option(&block.options, OptionCode::Comment).and_then(format::from_note),
                };
                match &interface.line {
                    Some(link) => format::replay_serial(link, packet, sink),
                    None => files.take_packet(packet, sink),
                }
            }
            Block::SimplePacket(block) => {
                let Interface { link_type, snap_len, .. } = *self.interface(0)?;
                let data = &block.packet_data()[..block.packet_data().len().min(snap_len)];
                files.take_packet(
                    Packet {
                        time: None,
                        link_type,
                        data,
                        original_len: block.origlen as usize,
                        event: None,
                    },
                    sink,
                );
            }
            Block::InterfaceDescription(_) if self.interfaces.len() == MAX_INTERFACES => {
                return Err(Flaw::Corrupt(format!("more than {MAX_INTERFACES} interfaces")));
            }
            Block::InterfaceDescription(block) => self.interfaces.push(self.describe(block, files)),
            Block::InterfaceStatistics(block)
                if option(&block.options, OptionCode::Comment) == Some(format::INTERVAL) =>
            {
                sink.take(Chunk::Interval);
            }
            Block::InterfaceStatistics(block) => {
                let counts = [format::INTERFACE_DROPS, format::KERNEL_DROPS]
                    .map(|code| option(&block.options, code));
                let dropped = counts
                    .into_iter()
                    .flatten()
                    .fold(0, |sum: u64, count| sum.saturating_add(self.number(count)));
                let Some(interface) = self.interfaces.get_mut(block.if_id as usize) else {
                    return Ok(());
                };
                let time = interface.time(block.ts_high, block.ts_low);
                let packets =
                    dropped.saturating_sub(std::mem::replace(&mut interface.dropped, dropped));
                files.network.tick(time, sink);
                sink.take(if packets > 0 {
                    Chunk::Dropped { time: Some(time), packets }
                } else {
                    Chunk::Tick(time)
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn describe(&self, block: &InterfaceDescriptionBlock, files: &mut Files) -> Interface {
        let (base, exponent) =
            (if block.if_tsresol < 0x80 { 10_u128 } else { 2 }, block.if_tsresol & 0x7F);
        let name =
            String::from_utf8_lossy(option(&block.options, OptionCode::IfName).unwrap_or_default());
        let line =
            match option(&block.options, OptionCode::IfDescription).and_then(format::from_note) {
                Some(Channel::Line(medium)) => Some(files.line(&name, medium)),
                Some(Channel::Port(port)) => {
                    files.network.add_port(port);
                    None
                }
                None => None,
            };
        Interface {
            link_type: block.linktype,
            snap_len: if block.snaplen == 0 { usize::MAX } else { block.snaplen as usize },
            ticks_per_second: base.saturating_pow(exponent.into()),
            offset_seconds: option(&block.options, OptionCode::IfTsoffset)
                .map_or(0, |offset| self.number(offset) as i64),
            line,
            dropped: 0,
        }
    }
}
