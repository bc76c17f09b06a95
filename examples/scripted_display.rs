//! Plays a display on a TCP address or a serial device, to try necsniff without one:
//!
//! ```text
//! cargo run --example scripted_display -- 127.0.0.1:7143
//! ```

#[path = "../tests/support/display.rs"]
mod display;

use std::fs::File;
use std::io;
use std::net::{SocketAddr, TcpListener};

fn main() -> io::Result<()> {
    let place = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:7143".into());
    let mut display = display::Display::new(true);
    let Ok(address) = place.parse::<SocketAddr>() else {
        let port = File::options().read(true).write(true).open(place)?;
        return display.serve(&port, &port);
    };
    for stream in TcpListener::bind(address)?.incoming() {
        let stream = stream?;
        // However a controller leaves, the next one is served.
        let _ = display.serve(&stream, &stream);
    }
    Ok(())
}
