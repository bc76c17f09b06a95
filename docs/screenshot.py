"""Takes the README's picture: runs the real TUI in tmux and paints the cells that it shows.

    python3 docs/screenshot.py [OUTPUT.png [KEY ...]]

Needs tmux, the DejaVu fonts, pyte and Pillow, and a build. SIZE=80x24, LIGHT=1, NECSNIFF and ARGS
in the environment choose the terminal, the program and its arguments.
"""

import os
import re
import subprocess
import sys
import time

import pyte
from PIL import Image, ImageDraw, ImageFont

Colour = tuple[int, ...]
CELL_WIDTH, CELL_HEIGHT, MARGIN = 12, 24, 16
DARK: dict[str, Colour] = {
    "paper": (24, 26, 32), "default": (216, 220, 228), "red": (244, 112, 118), "green": (152, 200, 121),
    "brown": (232, 192, 112), "magenta": (202, 140, 226), "cyan": (96, 190, 208),
}
LIGHT: dict[str, Colour] = {
    "paper": (250, 250, 248), "default": (40, 42, 48), "red": (196, 40, 44), "green": (36, 128, 48),
    "brown": (160, 112, 0), "magenta": (152, 48, 160), "cyan": (0, 122, 150),
}


def capture(columns: int, rows: int, keys: list[str]) -> str:
    tmux = ["tmux", "-u", "-L", f"necsniff-screenshot-{os.getpid()}", "-f", "/dev/null"]
    program = os.environ.get("NECSNIFF", "target/release/necsniff")
    command = f"{program} {os.environ.get('ARGS', 'captures/faults.pcapng')}"
    subprocess.run([*tmux, "new-session", "-d", "-x", str(columns), "-y", str(rows), command], check=True)
    try:
        for key in keys:
            time.sleep(0.3)
            subprocess.run([*tmux, "send-keys", key], check=True)
        time.sleep(0.5)
        return subprocess.run([*tmux, "capture-pane", "-p", "-e", "-N"], check=True, capture_output=True, text=True).stdout
    finally:
        subprocess.run([*tmux, "kill-server"], check=False)


def paint(text: str, columns: int, rows: int, palette: dict[str, Colour]) -> Image.Image:
    screen = pyte.Screen(columns, rows)
    # pyte has no "dim", so italics stand in for it. The TUI uses none of its own.
    text = re.sub(r"(\x1b\[(?:[01];)*)2(?=[;m])", r"\g<1>3", text)
    pyte.Stream(screen).feed(text.rstrip("\n").replace("\n", "\r\n"))
    fonts = [ImageFont.truetype(name, 20) for name in ("DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")]
    image = Image.new("RGB", (columns * CELL_WIDTH + 2 * MARGIN, rows * CELL_HEIGHT + 2 * MARGIN), palette["paper"])
    draw = ImageDraw.Draw(image)
    colours = {"cd0000": "red", "00cd00": "green", "cdcd00": "brown", "cd00cd": "magenta", "00cdcd": "cyan"}
    for row in range(rows):
        for column in range(columns):
            cell = screen.buffer[row][column]
            ink, paper = palette[colours.get(cell.fg, cell.fg)], palette["paper"]
            if cell.italics:
                ink = tuple((3 * a + 2 * b) // 5 for a, b in zip(ink, paper))
            if cell.reverse:
                ink, paper = paper, ink
            x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            draw.rectangle([x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1], fill=paper)
            draw.text((x, y), cell.data, font=fonts[cell.bold], fill=ink)
            if cell.underscore:
                draw.line([x, y + CELL_HEIGHT - 3, x + CELL_WIDTH, y + CELL_HEIGHT - 3], fill=ink)
    return image


def main() -> None:
    output, *keys = sys.argv[1:] or ["docs/screenshot.png", "n", "n", "n"]
    columns, rows = map(int, os.environ.get("SIZE", "104x30").split("x"))
    palette = LIGHT if os.environ.get("LIGHT") else DARK
    paint(capture(columns, rows, keys), columns, rows, palette).quantize(128).save(output, optimize=True)


if __name__ == "__main__":
    main()
