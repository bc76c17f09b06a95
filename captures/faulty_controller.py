"""A controller with typical mistakes, for faults.pcapng: faulty_controller.py HOST."""

import functools
import operator
import socket
import sys
import time


def frame(route: str, body: str) -> bytes:
    covered = f"0{route}{len(body) + 2:02X}\x02{body}\x03".encode()
    return b"\x01" + covered + bytes([functools.reduce(operator.xor, covered)]) + b"\r"


def with_check_code_of(other: bytes, request: bytes) -> bytes:
    return request[:-2] + other[-2:]


# Each request, and the seconds to wait after it.
SCRIPT: list[tuple[bytes, float]] = [
    (frame("A0A", "C217"), 1),
    (frame("A0A", "01D6"), 1),
    (frame("A0A", "C203D60001"), 2),
    (frame("A0E", "00600011"), 14),  # The display is still starting.
    (frame("A0E", "00600011"), 11),
    (with_check_code_of(frame("A0E", "00620014"), frame("A0E", "0062001E")), 11),
    (frame("A0A", "01d6"), 1),
    (frame("A0C", "0062"), 1),
    (frame("A0C", "0279"), 1),
    (frame("B0A", "01D6"), 11),  # There is no monitor 2.
    (frame("A0A", "01D6"), 1),
]


def main() -> None:
    with socket.create_connection((sys.argv[1], 7142)) as display:
        for request, pause in SCRIPT:
            display.sendall(request)
            time.sleep(pause)
        display.recv(4096)


if __name__ == "__main__":
    main()
