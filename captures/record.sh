#!/usr/bin/env bash
# Records the sample captures again. Needs root, iproute2, tcpdump, editcap and socat, and in
# $PYTHON a Python with nec-pd-sdk and pyserial.
set -euo pipefail
cd "$(dirname "$0")"
python=${PYTHON:-python3}
sdk=../tests/support/sdk_controller.py
cargo build --quiet --bins --example scripted_display
display=../target/debug/examples/scripted_display
necsniff=../target/debug/necsniff

scratch=$(mktemp -d)
controller_net=necsniff-controller-$$
display_net=necsniff-display-$$
started=()
stop() { kill "${started[@]}" 2>/dev/null || true; wait; started=(); }
trap 'stop; ip netns del $controller_net; ip netns del $display_net; rm -r "$scratch"' EXIT
start() { "$@" & started+=($!); sleep 1; }

ip netns add $controller_net
ip netns add $display_net
ip -n $controller_net link add eth0 address 02:00:5e:10:00:05 type veth \
    peer name eth0 address 02:00:5e:10:00:0a netns $display_net
ip -n $controller_net address add 192.0.2.5/24 dev eth0
ip -n $display_net address add 192.0.2.10/24 dev eth0
ip -n $controller_net link set lo up
for net in $controller_net $display_net; do ip -n "$net" link set eth0 up; done

# record FILE COMMAND...: tcpdump listens while the command talks to a fresh display.
record() {
    start ip netns exec $display_net $display 192.0.2.10:7142
    start ip netns exec $controller_net tcpdump -i eth0 --immediate-mode -U -Z root -w "$1" tcp port 7142
    ip netns exec $controller_net "${@:2}"
    sleep 1
    stop
}
record sdk.pcap "$python" $sdk 192.0.2.10:7142 0.7
record "$scratch/faults.pcap" "$python" faulty_controller.py 192.0.2.10
editcap -F pcapng "$scratch/faults.pcap" faults.pcapng

start ip netns exec $display_net $display 192.0.2.10:7142
start ip netns exec $controller_net socat -x TCP-LISTEN:7142,bind=127.0.0.1 TCP:192.0.2.10:7142 2>socat.log
ip netns exec $controller_net "$python" $sdk 127.0.0.1:7142 0.7
stop

# The ports' names go into the recording, so they are given without their folder.
captures=$PWD
cd "$scratch"
start socat pty,rawer,link=ttyS1 pty,rawer,link=display
start "$captures/$display" display
start "$captures/$necsniff" serial ttyS1 --pty tee -w "$captures/serial.pcapng" --force --duration 14 -o /dev/null
"$python" "$captures/$sdk" ./tee 0.7
wait "${started[-1]}"
