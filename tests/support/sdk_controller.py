"""Drives a display with the vendor's SDK: sdk_controller.py HOST:PORT|DEVICE [PAUSE_SECONDS]."""

import sys
import time
from typing import Callable

from nec_pd_sdk.nec_pd_sdk import NECPD


def connect(place: str) -> NECPD:
    host, _, port = place.rpartition(":")
    return NECPD.from_ip_address(host, int(port)) if host else NECPD.from_com_port(place)


def main() -> None:
    display = connect(sys.argv[1])
    pause = float(sys.argv[2]) if len(sys.argv) > 2 else 0.0
    display.helper_set_destination_monitor_id(1)
    steps: list[Callable[[], object]] = [
        display.command_model_name_read,
        display.command_serial_number_read,
        lambda: display.command_firmware_version_read(0),
        display.command_lan_mac_address_read,
        display.command_power_status_read,
        display.command_self_diagnosis_status_read,
        display.command_date_and_time_read,
        lambda: display.command_schedule_read(1),
        lambda: display.command_get_parameter(0x0279),
        lambda: display.command_set_parameter(0x0062, 26),  # Its check code is NUL.
        lambda: display.command_get_parameter(0x008D),
        lambda: display.command_security_lock_control(1, "1234"),
        lambda: display.command_set_parameter(0x0060, 0x11),
    ]
    for step in steps:
        step()
        time.sleep(pause)
    display.close()


if __name__ == "__main__":
    main()
