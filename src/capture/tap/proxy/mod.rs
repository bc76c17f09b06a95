//! A TCP proxy in front of one display: the tap that needs no privileges and no mirror port.

mod relay;

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::time::{Duration, Instant};

use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use self::relay::{Progress, Relay, abort};
use super::{About, Feed, HEARTBEAT, Tap, TapError};
use crate::capture::{Event, Link, Side, Sink};
use crate::protocol::PORT;

const LISTENER: Token = Token(usize::MAX);
const MAX_RELAYS: usize = 4096;
/// Each different complaint is made once, up to this many.
const MAX_COMPLAINTS: usize = 256;

/// Reads `HOST` or `HOST:PORT`, where an IPv6 address needs brackets only before a port.
pub fn resolve(text: &str) -> Result<SocketAddr, TapError> {
    let found = match text.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) => return Ok((address, PORT).into()),
        Err(_) if text.contains(':') => text.to_socket_addrs(),
        Err(_) => (text, PORT).to_socket_addrs(),
    };
    // Displays speak IPv4 far more often than IPv6.
    let best = found
        .map_err(|error| TapError(format!("{text}: {error}")))?
        .min_by_key(SocketAddr::is_ipv6);
    best.ok_or_else(|| TapError(format!("{text}: the name has no address")))
}

/// Like [`resolve`], but a port alone means that port on loopback.
pub fn resolve_listen(text: &str) -> Result<SocketAddr, TapError> {
    match text.trim_start_matches(':').parse() {
        Ok(port) if !text.starts_with("::") => Ok((Ipv4Addr::LOCALHOST, port).into()),
        _ => resolve(text),
    }
}

fn is_own(address: IpAddr) -> bool {
    address.is_loopback()
        || if_addrs::get_if_addrs().is_ok_and(|all| all.iter().any(|own| own.ip() == address))
}

fn is_loop(listen: SocketAddr, display: SocketAddr) -> bool {
    let (ear, target) = (listen.ip().to_canonical(), display.ip().to_canonical());
    // Connecting to the unspecified address reaches loopback.
    let is_heard = ear == target
        || target.is_unspecified() && ear.is_loopback()
        || ear.is_unspecified() && (target.is_unspecified() || is_own(target));
    listen.port() == display.port() && is_heard
}

pub fn start(display: SocketAddr, listen: SocketAddr, allow: Vec<IpAddr>) -> Result<Tap, TapError> {
    if is_loop(listen, display) {
        return Err(TapError(format!(
            "the proxy would forward to itself: {display} is where it listens; give the display's address, or another --listen port"
        )));
    }
    let cannot_listen = |error: io::Error| {
        let hint = match error.kind() {
            ErrorKind::AddrInUse => {
                "; another program has that port, so choose another with --listen"
            }
            ErrorKind::AddrNotAvailable => {
                "; --listen takes an address of this computer, or 0.0.0.0 for all"
            }
            _ => "",
        };
        TapError(format!("cannot listen on {listen}: {error}{hint}"))
    };
    let mut listener = TcpListener::bind(listen).map_err(cannot_listen)?;
    let listen = listener.local_addr().map_err(cannot_listen)?;
    let poll = Poll::new().map_err(cannot_listen)?;
    poll.registry().register(&mut listener, LISTENER, Interest::READABLE).map_err(cannot_listen)?;

    let access = match (listen.ip().is_loopback(), &allow[..]) {
        (true, _) => "only this computer can connect; for a controller add --listen 0.0.0.0 --allow CONTROLLER_ADDRESS".into(),
        (_, []) => "anyone on the network can connect; admit only the controller with --allow ADDRESS".into(),
        _ => format!("admitting only {}", allow.iter().map(IpAddr::to_string).collect::<Vec<_>>().join(", ")),
    };
    let mut tap = Tap::new(About {
        name: format!("proxy {listen} > {display}"),
        ready: format!("listening on {listen} and forwarding to {display}; {access}"),
        advice: format!(
            "Point the controller at this computer, port {}, and let that port through the firewall.",
            listen.port()
        ),
        forwards: true,
    });
    tap.spawn(move |feed| {
        let mut proxy = Proxy {
            poll,
            listener,
            display,
            allow,
            feed,
            relays: FxHashMap::default(),
            next_id: 0,
            complaints: FxHashSet::default(),
        };
        if let Err(error) = proxy.run() {
            proxy.feed.fail(format!("the proxy failed: {error}"));
        }
    });
    Ok(tap)
}

struct Proxy {
    poll: Poll,
    listener: TcpListener,
    display: SocketAddr,
    allow: Vec<IpAddr>,
    feed: Feed,
    /// A relay's two sockets have the tokens `2 × id` and `2 × id + 1`.
    relays: FxHashMap<usize, Relay>,
    next_id: usize,
    complaints: FxHashSet<String>,
}

impl Proxy {
    fn run(&mut self) -> io::Result<()> {
        let (mut events, mut buffer) = (Events::with_capacity(256), vec![0; 16 << 10]);
        let mut busy: Vec<(usize, Side)> = Vec::new();
        let mut last_round = Instant::now();
        while !self.feed.is_closed() {
            let patience = if busy.is_empty() { HEARTBEAT } else { Duration::ZERO };
            match self.poll.poll(&mut events, Some(patience)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                result => result?,
            }
            let ready = events
                .iter()
                .filter(|event| event.token() != LISTENER)
                .map(|event| (event.token().0 / 2, Side::BOTH[event.token().0 % 2]));
            for (id, side) in std::mem::take(&mut busy).into_iter().chain(ready) {
                match self
                    .relays
                    .get_mut(&id)
                    .map(|relay| relay.advance(side, &mut buffer, &self.feed))
                {
                    Some(Progress::Over) => _ = self.relays.remove(&id),
                    Some(Progress::Busy) if !busy.contains(&(id, side)) => {
                        busy.extend([(id, side), (id, side.other())])
                    }
                    _ => {}
                }
            }
            let is_round_due = last_round.elapsed() >= HEARTBEAT;
            if is_round_due {
                last_round = Instant::now();
                self.relays.retain(|_, relay| !relay.has_timed_out(&self.feed));
            }
            // Also tried now and then, since an accept that failed is not announced again.
            if is_round_due || events.iter().any(|event| event.token() == LISTENER) {
                self.accept();
            }
        }
        Ok(())
    }

    fn accept(&mut self) {
        loop {
            let (controller, peer) = match self.listener.accept() {
                Ok(accepted) => accepted,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return,
                Err(error) => return self.complain(format!("cannot accept a connection: {error}")),
            };
            let address = peer.ip().to_canonical();
            if !self.allow.is_empty() && !self.allow.contains(&address) {
                abort(&controller);
                self.complain(format!("turned away {address}, which --allow does not name"));
            } else if self.relays.len() >= MAX_RELAYS {
                abort(&controller);
                self.complain(format!(
                    "turned away a connection: {MAX_RELAYS} are open, which is the limit"
                ));
            } else if let Err(error) = self.open(controller, peer) {
                self.complain(format!("cannot connect to {}: {error}", self.display));
            }
        }
    }

    fn open(&mut self, controller: TcpStream, peer: SocketAddr) -> io::Result<()> {
        let link = Link::tcp(peer, self.display);
        self.feed.event(&link, Event::Connecting);
        let display = TcpStream::connect(self.display).inspect_err(|error| {
            abort(&controller);
            self.feed.event(&link, relay::failure_to_connect(error));
        })?;
        let mut sockets = [controller, display];
        for (token, socket) in (2 * self.next_id..).zip(&mut sockets) {
            // Some systems refuse this before the connection is up; the relay asks again.
            let _ = socket.set_nodelay(true);
            let registered = self.poll.registry().register(
                socket,
                Token(token),
                Interest::READABLE | Interest::WRITABLE,
            );
            registered.inspect_err(|_| self.feed.event(&link, Event::Ended))?;
        }
        self.relays.insert(self.next_id, Relay::new(link, sockets));
        self.next_id += 1;
        Ok(())
    }

    fn complain(&mut self, text: String) {
        if self.complaints.len() < MAX_COMPLAINTS && self.complaints.insert(text.clone()) {
            self.feed.remark(text);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_default_to_the_control_port() {
        for (text, address) in [
            ("192.0.2.1", "192.0.2.1:7142"),
            ("192.0.2.1:5", "192.0.2.1:5"),
            ("::1", "[::1]:7142"),
            ("[::1]:5", "[::1]:5"),
            ("7200", "127.0.0.1:7200"),
            (":7200", "127.0.0.1:7200"),
        ] {
            assert_eq!(resolve_listen(text).unwrap().to_string(), address);
        }
    }

    #[test]
    fn every_way_of_naming_itself_is_a_loop() {
        let is_loop = |listen: &str, display: &str| {
            is_loop(resolve(listen).unwrap(), resolve(display).unwrap())
        };
        assert!(
            is_loop("127.0.0.1", "127.0.0.1")
                && is_loop("0.0.0.0", "127.0.0.9")
                && is_loop("127.0.0.1", "0.0.0.0")
        );
        assert!(is_loop("::", "127.0.0.1") && is_loop("127.0.0.1", "::ffff:127.0.0.1"));
        assert!(
            !is_loop("127.0.0.1", "127.0.0.2")
                && !is_loop("127.0.0.1", "127.0.0.1:7143")
                && !is_loop("0.0.0.0", "203.0.113.9")
        );
    }
}
