//! The live taps on loopback: added delay, losses under load, and idle cost.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use crate::measure::{idle_percent, percentile};
use crate::support::display::{Display, frame};
use crate::support::process::{Owned, Running, eventually, necsniff};
use crate::support::pty::Pty;

const CONNECTIONS: usize = 100;
const FRAMES_A_SECOND: usize = 20_000;
const SECONDS: usize = 10;
const REPLY_LEN: usize = 27;

pub fn listen() -> (TcpListener, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

pub fn connect(address: SocketAddr) -> TcpStream {
    let stream = eventually("a connection", || TcpStream::connect(address).ok());
    stream.set_nodelay(true).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    stream
}

pub fn start(folder: &Path, args: &[&str]) -> Running {
    let mut command = necsniff();
    let tap = Running::start(
        command
            .args(args)
            .args(["--force", "-w"])
            .arg(folder.join("tap.pcapng"))
            .arg("-o")
            .arg(folder.join("tap.jsonl")),
    );
    tap.said("listening on");
    tap
}

/// Polls each address in turn, on each of its connections in turn.
pub fn round_trips<const N: usize>(
    addresses: [SocketAddr; N],
    connections: usize,
) -> [Vec<Duration>; N] {
    let (poll, mut times) = (frame("A0A", "01D6"), addresses.map(|_| Vec::new()));
    let sets: Vec<_> = (0..connections).map(|_| addresses.map(connect)).collect();
    for streams in sets.iter().cycle().take(5000) {
        for (mut stream, times) in streams.iter().zip(&mut times) {
            thread::sleep(Duration::from_micros(200));
            let began = Instant::now();
            stream.write_all(&poll).unwrap();
            stream.read_exact(&mut [0; REPLY_LEN]).unwrap();
            times.push(began.elapsed());
        }
    }
    times
}

/// Polls on every connection in turn at a steady rate, and reports what the tap made of it.
pub fn load(name: &str, tap: Running, address: SocketAddr, connections: usize) {
    let (poll, streams): (_, Vec<_>) =
        (frame("A0A", "01D6"), (0..connections).map(|_| connect(address)).collect());
    let (rounds, began) = (FRAMES_A_SECOND * SECONDS / 2 / connections, Instant::now());
    for round in 1..=rounds {
        streams.iter().for_each(|mut stream| stream.write_all(&poll).unwrap());
        streams.iter().for_each(|mut stream| stream.read_exact(&mut [0; REPLY_LEN]).unwrap());
        thread::sleep(
            (Duration::from_secs(SECONDS as u64) * round as u32 / rounds as u32)
                .saturating_sub(began.elapsed()),
        );
    }
    let (sent, seconds) = (2 * rounds * connections, began.elapsed().as_secs_f64());
    let idle = idle_percent(tap.process.0.id());
    tap.process.signal(nix::sys::signal::SIGINT);
    println!(
        "  {name:6} {sent} frames at {:.0} a second: {}; then idle {idle:.2}% of a core",
        sent as f64 / seconds,
        tap.said("frames,")
    );
}

pub fn start_display() -> SocketAddr {
    let (listener, display) = listen();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            thread::spawn(move || {
                stream.set_nodelay(true).and_then(|()| Display::default().serve(&stream, &stream))
            });
        }
    });
    display
}

pub fn run(folder: &Path) {
    let display = start_display();
    let [ours, theirs] = [listen(), listen()].map(|(_, address)| address);
    let start_proxy =
        || start(folder, &["proxy", &display.to_string(), "--listen", &ours.to_string()]);

    let socat_args = [
        format!("TCP-LISTEN:{},bind=127.0.0.1,nodelay", theirs.port()),
        format!("TCP:{display},nodelay"),
    ];
    let relays = (
        start_proxy(),
        Owned(Command::new("socat").args(socat_args).spawn().expect("socat is installed")),
    );
    println!("round trip in ms, with JSON Lines and a recording being written");
    for (name, mut times) in
        ["direct", "socat", "proxy"].into_iter().zip(round_trips([display, theirs, ours], 1))
    {
        println!(
            "  {name:6} median {:.3}, 99th percentile {:.3}",
            percentile(&mut times, 50),
            percentile(&mut times, 99)
        );
    }
    drop(relays);

    println!(
        "{CONNECTIONS} connections; {}",
        String::from_utf8_lossy(&necsniff().arg("-V").output().unwrap().stdout).trim()
    );
    load("proxy", start_proxy(), ours, CONNECTIONS);
    load(
        "live",
        start(folder, &["live", "-i", "lo", "--port", &display.port().to_string()]),
        display,
        CONNECTIONS,
    );

    let port = Pty::port();
    let tee = Running::start(
        necsniff().arg("serial").arg(&port.path).arg("--pty").arg(folder.join("tee")),
    );
    tee.said("forwarding");
    println!("  serial --pty idle {:.2}% of a core", idle_percent(tee.process.0.id()));
}
