#!/usr/bin/env python3
"""Times monsim and its peers in one run; docs/performance.md gives the method.

usage: bench.py BUILD_FOLDER [GROUP...]
"""
import json
import math
import os
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

from timing import Argument, Figures, Timing, require, timed

HERE = Path(__file__).resolve().parent
BUILD = Path(sys.argv[1]).resolve()
MONSIM = BUILD / "monsim"
BOARDS = BUILD / "scenarios" / "bench"
MONITOR_CHIPS = ["nt6861", "nt68p61a", "nt6862", "wt6018"]
figures = Figures()


def run(scenario: Path, *flags: Argument, repeats: int = 5) -> Timing:
    return timed(MONSIM, "run", scenario, "--out", "out", "--json", *flags, repeats=repeats)


def saved(scenario: dict[str, Any]) -> Path:
    path = Path("scenario.json")
    path.write_text(json.dumps(scenario))
    return path


def read_board14(chip: str) -> dict[str, Any]:
    return json.loads(re.sub(r"//.*", "", (BOARDS / f"board14_{chip}.json").read_text()))


def filters_as_spice(filters: dict[str, Any], codes: list[int], seconds: float) -> str:
    lines = ["board14's filters", ".model pin sw vt=0.5 ron=100 roff=1e12"]
    for (name, part), code in zip(filters.items(), codes):
        first, second = part["stages"]
        pullup = re.sub(r"k(\d)", r".\1k", part["pullup"])
        lines += [f"V{name} {name}_s 0 {part['supply']}", f"R{name} {name}_s {name}_p {pullup}",
                  f"V{name}_g {name}_g 0 pulse(1 0 0 1n 1n {code * 125 - 1}n 32u)",
                  f"S{name} {name}_p 0 {name}_g 0 pin",
                  f"R{name}_1 {name}_p {name}_1 {first['r']}", f"C{name}_1 {name}_1 0 {first['c']}",
                  f"R{name}_2 {name}_1 {name} {second['r']}", f"C{name}_2 {name} 0 {second['c']}",
                  f".save v({name})", f".meas tran {name} find v({name}) at={seconds}"]
    return "\n".join([*lines, f".tran 20u {seconds} uic", ".end", ""])


def ngspice_seconds_per_second() -> float:
    seconds = 0.02
    filters = read_board14("nt6861")["board"]["filters"]
    codes = [24 + 16 * channel for channel in range(len(filters))]
    Path("board14.cir").write_text(filters_as_spice(filters, codes, seconds))
    spice = timed("ngspice", "-b", "board14.cir", repeats=2)
    ours = run(saved({
        "duration": f"{seconds}s", "mcu": {"chip": "nt6861", "firmware": "none"},
        "board": {"filters": filters},
        "events": [{"at": 0, "write": {"ENDAC": 0xC0, **{f"DACH{n}": c for n, c in enumerate(codes)}}}],
        "measure": {name: {"voltage": name} for name in filters}}), repeats=0).result()
    for name, measure in ours["measures"].items():
        theirs = float(re.search(rf"^{name} += +(\S+)", spice.output, re.M)[1])
        require(math.isclose(measure["value"], theirs, rel_tol=0.002), f"ngspice differs on {name}")
    return spice.seconds / seconds


def board14() -> None:
    peer = ngspice_seconds_per_second()
    figures.show("ngspice, the 14 filters alone", peer, "s/s")
    for chip in MONITOR_CHIPS:
        ours = run(BOARDS / f"board14_{chip}.json", "--strict", repeats=10)
        cost = ours.seconds / ours.result()["duration"]
        figures.show(f"{chip}, whole board", 1 / cost, "x real time")
        figures.show(f"{chip} against ngspice", peer / cost, "x", at_least=8000)
        figures.show(f"{chip} memory", ours.megabytes, "MB", at_most=32)


def cpu() -> None:
    primes, header_bytes, sim65_exit, cpu_hz = 1028, 12, 0xFFF9, 4e6
    Path("sieve.c").write_text((HERE / "sieve.c65").read_text())
    subprocess.run(["cl65", "-t", "sim6502", "-Oir", "sieve.c", "-o", "sieve"], check=True)
    peer = timed("sim65", "-c", "sieve", status=primes & 0xFF)
    cycles = int(peer.output.split()[0])
    # Where sim65 would exit, an illegal opcode stops our CPU.
    image = Path("sieve").read_bytes()[header_bytes:].ljust(sim65_exit - 0x200, b"\0") + b"\x02"
    Path("sieve.bin").write_bytes(image)
    ours = run(saved({
        "duration": f"{cycles * 1.05 / cpu_hz:.3f}s",
        "mcu": {"chip": "6502", "firmware": {"file": "sieve.bin", "address": 0x200, "start": 0x200}},
        "measure": {"pc": {"cpu": "pc", "expect": sim65_exit},
                    "primes": {"cpu": "a", "expect": primes & 0xFF}}}))
    figures.show("sim65 on a sieve", cycles / peer.seconds / 1e6, "M cycles/s")
    figures.show("the bare 6502", cycles / ours.seconds / 1e6, "M cycles/s")
    figures.show("against sim65", peer.seconds / ours.seconds, "x", at_least=2.5)


def monitor(chip: str, duration: str) -> dict[str, Any]:
    return {"duration": duration, "mcu": {"chip": chip}, "events": [{"at": 0, "vga": "1024x768@75"}]}


def firmware() -> None:
    for chip in MONITOR_CHIPS:
        ours = run(saved(monitor(chip, "60s")), "--strict")
        figures.show(f"{chip}, nothing recorded", 60 / ours.seconds, "x real time", at_least=200)
    short = monitor("nt6861", "10ms") | {"record": [{"file": "a.wav", "signals": ["brightness"]}]}
    figures.show("a 10 ms scenario, start to exit", run(saved(short), repeats=20).seconds * 1e3,
                 "ms", at_most=10)


def nt6616() -> None:
    busy = run(BOARDS / "nt6616_sound.json")
    figures.show("busy, recording sound", busy.result()["duration"] / busy.seconds, "x real time",
                 at_least=100)
    figures.show("a sleeping hour", run(BOARDS / "nt6616_sleep.json").seconds, "s", at_most=1)


def write_sync_wav(frames: int) -> Path:
    """640x480@60 at an eighth of its pixel clock, so that a line is 100 samples."""
    def sample(pulse: bool) -> bytes:
        return struct.pack("<h", 0 if pulse else 10000)

    picture = b"".join(sample(column < 12) + sample(line < 2)
                       for line in range(525) for column in range(100))
    count, rate = frames // 52500, 25_175_000 // 8
    path = Path("sync.wav")
    with path.open("wb") as file:
        size = count * len(picture)
        file.write(struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", size + 36, b"WAVE", b"fmt ", 16, 1, 2,
                               rate, rate * 4, 4, 16, b"data", size))
        for _ in range(count):
            file.write(picture)
    return path


def analyse(capture: Path) -> Timing:
    ours = timed(MONSIM, "sync", capture, "--json", repeats=3)
    require("640x480@60" in ours.result()["modes"], f"the mode of {capture}")
    return ours


def captures() -> None:
    small = analyse(write_sync_wav(25_000_000))
    subprocess.run([MONSIM, "wave", "sync.wav", "--logic", "--to", "sync.sr"], check=True,
                   stdout=subprocess.DEVNULL)
    large = analyse(write_sync_wav(250_000_000))
    figures.show("sync on a 16-bit stereo WAV", 250 / large.seconds, "M frames/s", at_least=100)
    figures.show("memory on its 1 GB", large.megabytes, "MB", at_most=64)
    show_growth("capture length", small, large, with_memory=True)
    Path("sync.wav").unlink()
    ours = analyse(Path("sync.sr"))
    channel = ours.result()["hsync"]["channel"]
    peer = timed("sigrok-cli", "-i", "sync.sr", "-P", f"timing:data={channel}", "-A", "timing=time",
                 repeats=1)
    require("kHz" in peer.output, "sigrok-cli decoded nothing")
    figures.show("a .sr file against sigrok-cli's timing decoder", peer.seconds / ours.seconds, "x",
                 at_least=2)


def show_growth(what: str, small: Timing, large: Timing, with_memory: bool = False) -> None:
    figures.show(f"10 times the {what}: time", large.seconds / small.seconds, "x", at_most=11)
    if with_memory:
        figures.show(f"10 times the {what}: more memory",
                     max(0, large.megabytes - small.megabytes), "MB", at_most=1)


def with_events(count: int) -> Path:
    return saved(monitor("nt6861", "1s") | {"events": [
        {"at": f"{n * 10**9 // count}ns", "write": {f"DACH{n % 8}": 1 + n % 255}}
        for n in range(count)]})


def with_filters(count: int) -> Path:
    part = {"pullup": "47k", "stages": [{"r": "47k", "c": "22n"}, {"r": "47k", "c": "22n"}]}
    filters = {f"f{n}": part | {"pin": f"DAC{n}"} for n in range(count)}
    return saved(monitor("nt6861", "20s") | {
        "board": {"filters": filters}, "record": [{"file": "a.wav", "signals": list(filters)}]})


def scaling() -> None:
    def lasting(seconds: int) -> Timing:
        return run(BOARDS / "board14_nt6861.json", "--set", f"duration={seconds}s",
                   "--set", "measure={}")

    show_growth("duration", lasting(4), lasting(40), with_memory=True)
    show_growth("events", run(with_events(10_000)), run(with_events(100_000)))
    show_growth("filters", run(with_filters(1)), run(with_filters(10)))


def tools() -> None:
    ladder = timed(MONSIM, "ladder", "design", "--chip", "nt6861", "--keys", 8, "--series", "E96",
                   "--tolerance", "1%")
    figures.show("ladder design, eight keys from E96", ladder.seconds * 1e3, "ms", at_most=1000)
    pwm = timed(MONSIM, "pwm", "--chip", "nt6861", "--pullup", "4k7", "--supply", "12V",
                "--stage", "10k:100n", "--stage", "47k:22n")
    figures.show("pwm, all 256 codes", pwm.seconds * 1e3, "ms", at_most=20)
    one, two = (timed(MONSIM, "sweep", HERE.parent.parent / "scenarios" / "key_ladder.json",
                      "--runs", 400, "--jobs", jobs, repeats=3) for jobs in (1, 2))
    figures.show("sweep, one job", 400 / one.seconds, "runs/s")
    figures.show("sweep, two jobs against one", one.seconds / two.seconds, "x", at_least=1.8)


def slow() -> None:
    """The jobs that leave the fast paths."""
    def show(name: str, scenario: Path, *flags: Argument) -> None:
        ours = run(scenario, *flags, repeats=2)
        figures.show(name, ours.result()["duration"] / ours.seconds, "x real time")

    names = list(read_board14("nt6861")["board"]["filters"])
    links = [f"R{a} {a} {b} 1meg" for a, b in zip(names, names[1:])]
    show("board14 with its filters joined", BOARDS / "board14_nt6861.json", "--set", "duration=1s",
         "--set", "measure={}", "--set", f"board.circuit={json.dumps(links)}")
    Path("hum.csv").write_text("time,vdd\n" + "".join(
        f"{n / 48000},{5 + 0.1 * math.sin(math.tau * n / 480):.5f}\n" for n in range(96000)))
    humming = monitor("nt6861", "2s")
    humming["events"].append({"at": 0, "vdd": {"file": "hum.csv"}})
    show("VDD from a 48 kHz recording", saved(humming))
    replayed = {"at": 0, "vga": {"file": str(write_sync_wav(250_000)), "loop": True}}
    show("sync replayed edge by edge", saved(monitor("nt6861", "10s") | {"events": [replayed]}))
    most = run(with_events(1_000_000), repeats=1)
    figures.show("1,000,000 events", most.seconds, "s")
    figures.show("their memory", most.megabytes, "MB")


def main() -> None:
    every: list[Callable[[], None]] = [board14, cpu, firmware, nt6616, captures, scaling, tools,
                                       slow]
    groups = {group.__name__: group for group in every}
    if unknown := [name for name in sys.argv[2:] if name not in groups]:
        sys.exit(f"no benchmark {unknown[0]}; there are {', '.join(groups)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[2:] or groups:
            print(name, flush=True)
            groups[name]()
    sys.exit(f"{figures.missed} figures missed their target" if figures.missed else 0)


main()
