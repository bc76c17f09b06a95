//! Reading files: beside tshark, beside tcpdump, and beside itself with ten times the input.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use crate::measure::{Cost, NECSNIFF, medians, start_to_exit_ms};
use crate::support::display::frame;
use crate::traffic::{self, Capture};

/// The request and the reply of a number, which is the display's plus a hundred for each round.
type Exchange = fn(u32) -> [Vec<u8>; 2];

fn asset_data(n: u32) -> [Vec<u8>; 2] {
    [frame("A0A", &format!("C00E00{n:08}")), frame("0AB", &format!("00C00E00{n:08}"))]
}

/// A position, the sharpness or the black level, on one of 50 monitor IDs.
fn parameter(n: u32) -> [Vec<u8>; 2] {
    let (round, display) = (n / 100, n % 100);
    let monitor = char::from(b'A' + (display % 50) as u8);
    let opcode = ["0020", "0030", "008C", "0092"][round as usize % 4];
    let value = round / 4 * 2 + display / 50;
    [
        frame(&format!("{monitor}0E"), &format!("{opcode}{value:04X}")),
        frame(&format!("0{monitor}F"), &format!("00{opcode}00FFFF{value:04X}")),
    ]
}

/// A hundred displays, with exchanges of one size that never come again.
fn unlike_frames(folder: &Path, exchange: Exchange) -> String {
    let path = folder.join("unlike.pcap");
    let mut file = BufWriter::new(File::create(&path).unwrap());
    let mut capture = Capture::new(&mut file);
    for n in 0..500_000 {
        let (round, display) = (n / 100, (n % 100) as u8);
        let ends =
            [([192, 0, 2, 250], 50_000 + u16::from(display)), ([192, 0, 2, display + 1], 7142)];
        let [request, reply] = exchange(n);
        let [asked, said] = [&request, &reply].map(|frame| 1 + round * frame.len() as u32);
        capture.segment(6000, ends, [asked, said], &request);
        capture.segment(4000, [ends[1], ends[0]], [said, asked + request.len() as u32], &reply);
    }
    path.to_str().unwrap().into()
}

fn beside_tshark(name: &str, file: &str) -> Cost {
    let flags = "-n -Y tcp.len>0 -T fields -e frame.time_epoch -e ip.src -e tcp.payload";
    let [tshark] =
        medians(1, [&Vec::from_iter(["tshark", "-r", file].into_iter().chain(flags.split(' ')))]);
    let [ours] = medians(7, [&[NECSNIFF, file, "--format", "jsonl"]]);
    assert_eq!(ours.said, "1000000 packets, 1000000 frames, 0 errors, 0 warnings");
    println!(
        "1,000,000 frames from 100 displays, {name}\n  tshark, bare payloads {tshark}\n  necsniff, JSON Lines  {ours}  {:.0} times as fast",
        tshark.seconds / ours.seconds
    );
    tshark
}

pub fn run(folder: &Path) {
    let million = traffic::file(folder, 1_000_000, 0);
    beside_tshark("no two alike: asset data", &unlike_frames(folder, asset_data));
    beside_tshark("no two alike: parameters", &unlike_frames(folder, parameter));
    let tshark = beside_tshark("polled", &million);

    let [report, timeline] =
        medians(7, [&[NECSNIFF, "report", &million], &[NECSNIFF, "timeline", &million]]);
    assert!(timeline.said.ends_with("; 62400 changes"), "{}", timeline.said);
    for (name, ours) in [("report", report), ("timeline", timeline)] {
        println!("  necsniff {name:12} {ours}  {:.0} times as fast", tshark.seconds / ours.seconds);
    }

    let mirror = traffic::file(folder, 5000, 99);
    let [tcpdump, ours] = medians(
        15,
        [&["tcpdump", "-nn", "-A", "-r", &mirror, "tcp port 7142"], &[NECSNIFF, &mirror]],
    );
    assert_eq!(ours.said, "500000 packets, 5000 frames, 0 errors, 0 warnings");
    let megabytes = std::fs::metadata(&mirror).unwrap().len() / 1_000_000;
    println!(
        "{megabytes} MB, 1% of the packets control traffic\n  tcpdump  {tcpdump}\n  necsniff {ours}  {:.2} times its time",
        ours.seconds / tcpdump.seconds
    );

    println!("1,000,000 and 10,000,000 frames");
    let ten_million = traffic::file(folder, 10_000_000, 0);
    for (name, args) in [
        ("text", ["--format", "text"]),
        ("json", ["--format", "json"]),
        ("jsonl", ["--format", "jsonl"]),
        ("csv", ["--format", "csv"]),
        ("report", ["report", "-v"]),
        ("timeline", ["timeline", "-v"]),
    ] {
        let [one, ten] = medians(
            3,
            [&[NECSNIFF, args[0], args[1], &million], &[NECSNIFF, args[0], args[1], &ten_million]],
        );
        println!("  {name:8} {one}  {ten}  {:.1} times the time", ten.seconds / one.seconds);
    }

    let explain = start_to_exit_ms(&[NECSNIFF, "explain", r"\x010A0A06\x0201d6\x03T\r"]);
    let nothing = start_to_exit_ms(&["true"]);
    println!("explain, start to exit: {explain:.1} ms, beside {nothing:.1} ms for `true`");
}
