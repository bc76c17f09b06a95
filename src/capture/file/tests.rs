use std::io::Write;

use proptest::prelude::*;

use crate::capture::Side;
use crate::capture::testing::{pcap, read, segment};
use crate::protocol::samples::{frame, seeded};

fn packets() -> Vec<Vec<u8>> {
    (0..3).map(|n| segment(Side::Controller, [50_000, 7142], "A", 1 + 4 * n, 1, b"data")).collect()
}

/// A big-endian section whose one interface has these options, with the packets at tick 3000.
fn big_endian_pcapng(options: &[u8]) -> Vec<u8> {
    let block = |kind: u32, words: &[u32], rest: &[u8]| {
        let len = 12 + 4 * words.len() as u32 + rest.len() as u32;
        let head =
            [kind, len].iter().chain(words).flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
        [&head, rest, &len.to_be_bytes()].concat()
    };
    let mut file = [
        block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1 << 16, !0, !0], &[]),
        block(1, &[101 << 16, 0], options),
    ]
    .concat();
    file.extend(packets().iter().flat_map(|packet| block(6, &[0, 0, 3000, 44, 44], packet)));
    file
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn timestamps_follow_the_interfaces_resolution_and_offset() {
    let offset = [&[0, 14, 0, 8][..], &100_i64.to_be_bytes()].concat();
    for (options, micros) in [
        (&[][..], 3000),
        (&[0, 9, 0, 1, 3, 0, 0, 0], 3_000_000),
        (&[0, 9, 0, 1, 0x8A, 0, 0, 0], 2_929_687),
        (&offset, 100_003_000),
    ] {
        assert_eq!(
            read(big_endian_pcapng(options)).unwrap().data[0].time.unwrap().micros(),
            micros
        );
    }
}

#[test]
fn a_file_cut_anywhere_gives_what_came_before_and_the_offset() {
    for whole in [pcap(101, 9000, &packets()), big_endian_pcapng(&[])] {
        let record_len = if whole[0] == 0x0A { 76 } else { 60 };
        let last_start = whole.len() - record_len;
        for len in last_start + 1..whole.len() {
            let seen = read(&whole[..len]).unwrap();
            assert_eq!(seen.streams[0], b"datadata");
            assert!(
                seen.remarks[0]
                    .contains(&format!("input: the file is cut short at byte offset {last_start}")),
                "{:?}",
                seen.remarks
            );
        }
        let zipped = gzip(&whole);
        assert_eq!(read(&zipped).unwrap().streams[0], b"datadatadata");
        let seen = read(&zipped[..zipped.len() - 30]).unwrap();
        assert!(
            seen.streams[0] == b"datadata" && seen.remarks[0].contains("cut short"),
            "{seen:?}"
        );
    }
}

#[test]
fn a_length_of_four_gigabytes_is_refused_without_being_allocated() {
    let mut file = pcap(101, 9000, &packets());
    file[24 + 60 + 8..][..4].fill(0xFF);
    let seen = read(file).unwrap();
    assert!(
        seen.streams[0] == b"data"
            && seen.remarks[0].contains("corrupt")
            && seen.remarks[0].contains("offset 84"),
        "{seen:?}"
    );
}

#[test]
fn raw_dumps_are_known_by_a_frame_and_foreign_files_by_name() {
    for dump in [
        [b"boot 1.0\r\n".to_vec(), frame("A0A", "01D6")].concat(),
        vec![2, 0, 0, 0, 0, 2],
        b"power on\r>ok\r".to_vec(),
    ] {
        assert_eq!(read(&dump).unwrap().streams[0], dump);
    }
    for (bytes, cause) in [
        (&b""[..], "it is empty"),
        (b"\x89PNG\r\n\x1A\n\0\0", "a PNG image"),
        (&[0; 99], "binary data"),
    ] {
        assert!(read(bytes).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_corrupt_file_never_panics(is_classic: bool, changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6)) {
        let mut file = if is_classic { pcap(101, 9000, &packets()) } else { big_endian_pcapng(&[0, 9, 0, 1, 3, 0, 0, 0]) };
        for (at, byte) in changes {
            *at.get_mut(&mut file) = byte;
        }
        prop_assert!(read(&file).map_or(true, |seen| seen.streams.concat().len() <= file.len()));
    }
}
