//! Hostile input, under a cap on memory and time: each must end in bounded memory, with a word.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::measure::{NECSNIFF, cost_of, peak_mib};
use crate::support::display::frame;
use crate::support::process::Owned;
use crate::traffic::{self, Capture};

const GIGABYTE: usize = 1_000_000_000;

/// One frame, so that the input is taken for a serial dump, and then `byte` without end.
fn flood(out: &mut dyn Write, byte: u8, len: usize) {
    let _ = out
        .write_all(&frame("A0A", "01D6"))
        .and_then(|()| (0..len / 100_000).try_for_each(|_| out.write_all(&[byte; 100_000])));
}

fn endless_connections(out: &mut dyn Write) {
    let (mut capture, poll) = (Capture::new(out), frame("A0A", "01D6"));
    for n in 0..1_000_000_u32 {
        let [_, a, b, c] = n.to_be_bytes();
        capture.segment(10, [([10, a, b, c], 50_000), ([11, a, b, c], 7142)], [1, 1], &poll);
    }
}

fn endless_holes(out: &mut dyn Write) {
    let mut capture = Capture::new(out);
    for n in 0..1_000_000_u32 {
        capture.segment(
            1,
            [([192, 0, 2, 5], 50_000 + (n % 100) as u16), ([192, 0, 2, 10], 7142)],
            [n * 2, 1],
            &[0xFF; 100],
        );
    }
}

pub fn run(folder: &Path) {
    let mut bomb = GzEncoder::new(Vec::new(), Compression::best());
    flood(&mut bomb, 0, GIGABYTE);
    let bomb = bomb.finish().unwrap();
    let four_gigabytes = |out: &mut dyn Write| {
        traffic::write(out, 200, 0);
        let _ = out.write_all(&[0xFF; 4096]);
    };
    let endless_line = |out: &mut dyn Write| {
        let _ = writeln!(out, "{}", hex::encode(frame("A0A", "01D6")))
            .and_then(|()| (0..1000).try_for_each(|_| out.write_all(&[b'x'; 100_000])));
    };
    type Case<'a> = (&'a str, &'a dyn Fn(&mut dyn Write));
    let cases: [Case; 7] = [
        ("a million connections that never close", &endless_connections),
        ("a million segments with holes between", &endless_holes),
        ("a gigabyte without a CR", &|out| flood(out, b'U', GIGABYTE)),
        ("a gigabyte of SOH", &|out| flood(out, 0x01, GIGABYTE)),
        ("a log line of 100 MB", &endless_line),
        ("a length field of 4 GB", &four_gigabytes),
        (&format!("gzip that expands {} times", GIGABYTE / bomb.len()), &|out| {
            _ = out.write_all(&bomb)
        }),
    ];
    for (name, input) in cases {
        let cost =
            cost_of(&["prlimit", "--data=268435456", NECSNIFF, "-", "--format", "jsonl"], input);
        println!("  {name:40} {cost}  {}", cost.said);
    }

    let million = traffic::file(folder, 1_000_000, 0);
    let mut stalled = Owned(
        Command::new(NECSNIFF)
            .arg(million)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    std::thread::sleep(Duration::from_secs(3));
    let (peak, signalled) = (peak_mib(stalled.0.id()), Instant::now());
    stalled.signal(nix::sys::signal::SIGTERM);
    assert_eq!(stalled.exit_code(), Some(2));
    println!(
        "  {:40} {peak:16.1} MiB  ends {:.1} s after SIGTERM",
        "a reader that stops reading",
        signalled.elapsed().as_secs_f64()
    );
}
