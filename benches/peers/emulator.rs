//! The emulator on loopback, beside a display that does next to nothing: its delay, 200
//! connections, and its memory under controllers that flood it.

use std::io::Write;
use std::net::SocketAddr;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use crate::measure::{peak_mib, percentile};
use crate::support::display::frame;
use crate::taps::{connect, listen, load, round_trips, start, start_display};

const CONNECTIONS: usize = 200;
const FLOOD: Duration = Duration::from_secs(10);

/// Writes as much as is taken, and reads nothing. Returns how many bytes that were.
fn flood(address: SocketAddr, kinds: &[Vec<u8>]) -> usize {
    let streams: Vec<_> = (0..CONNECTIONS).map(|_| connect(address)).collect();
    streams.iter().for_each(|stream| stream.set_nonblocking(true).unwrap());
    let (began, mut sent) = (Instant::now(), 0);
    while began.elapsed() < FLOOD {
        for (mut stream, bytes) in streams.iter().zip(kinds.iter().cycle()) {
            sent += stream.write(bytes).unwrap_or(0);
        }
        thread::sleep(Duration::from_millis(1));
    }
    sent
}

pub fn run(folder: &Path) {
    let (_, ours) = listen();
    let emulate = |monitors| {
        start(folder, &["emulate", "--listen", &ours.to_string(), "--monitors", monitors])
    };

    let emulator = emulate("1");
    println!("round trip in ms on {CONNECTIONS} connections, with JSON Lines and a recording");
    let [mut floor, mut own] = round_trips([start_display(), ours], CONNECTIONS);
    for percent in [50, 99] {
        let (floor, own) = (percentile(&mut floor, percent), percentile(&mut own, percent));
        let ratio = own / floor;
        println!("  {percent}th percentile: scripted {floor:.3}, emulate {own:.3} ({ratio:.1}×)");
    }
    drop(emulator);
    load("emulate", emulate("1"), ours, CONNECTIONS);

    let emulator = emulate("1-100");
    let settings =
        (0..=0xFF).flat_map(|n| frame("*0A", &format!("CA0404{n:02X}{}", "41".repeat(99))));
    let kinds = [frame("*0A", "01D6").repeat(1000), settings.collect(), vec![1; 1 << 14]];
    let sent = flood(ours, &kinds) / 1_000_000;
    let peak = peak_mib(emulator.process.0.id());
    println!(
        "  100 monitors, flooded with {sent} MB by controllers that read nothing: {peak:.1} MiB"
    );
}
