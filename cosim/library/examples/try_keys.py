#!/usr/bin/env python3
"""Drives libmonsim through ctypes: tries each key from one snapshot, and prints what it did.

usage: try_keys.py [PATH/TO/libmonsim.so]
"""
import ctypes
import json
import sys
from ctypes import POINTER, byref, c_bool, c_char_p, c_int64, c_uint32, c_void_p

MILLISECOND = 10**9  # in picoseconds

lib = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libmonsim.so.0")
for name, result, *arguments in [
    ("scenario_from_json", c_void_p, c_char_p),
    ("scenario_free", None, c_void_p),
    ("start", c_void_p, c_void_p, c_void_p),
    ("free", None, c_void_p),
    ("run_until", c_bool, c_void_p, c_int64, c_void_p),
    ("event", c_bool, c_void_p, c_char_p, c_void_p),
    ("read_register", c_bool, c_void_p, c_char_p, POINTER(c_uint32), c_void_p),
    ("snapshot_take", c_void_p, c_void_p),
    ("snapshot_restore", c_bool, c_void_p, c_void_p, c_void_p),
    ("snapshot_free", None, c_void_p),
]:
    function = getattr(lib, "monsim_" + name)
    function.restype, function.argtypes = result, arguments

error = ctypes.create_string_buffer(1024)  # a monsim_error


def check(ok: object) -> None:
    if not ok:
        sys.exit(error.value.decode(errors="replace"))


def brightness(sim: int) -> int:
    value = c_uint32()
    check(lib.monsim_read_register(sim, b"DACH0", byref(value), error))
    return value.value


def main() -> None:
    board = {"duration": "1s", "mcu": {"chip": "nt6861"},
             "events": [{"at": 0, "vga": "800x600@72"}]}
    scenario = lib.monsim_scenario_from_json(json.dumps(board).encode())
    sim = lib.monsim_start(scenario, error)
    lib.monsim_scenario_free(scenario)
    check(sim)

    check(lib.monsim_run_until(sim, 500 * MILLISECOND, error))
    locked = lib.monsim_snapshot_take(sim)
    before = brightness(sim)
    for key in ("menu", "down", "up"):
        check(lib.monsim_snapshot_restore(sim, locked, error))
        check(lib.monsim_event(sim, json.dumps({"press": key, "for": "100ms"}).encode(), error))
        check(lib.monsim_run_until(sim, 700 * MILLISECOND, error))
        print(f"{key}: brightness {brightness(sim) - before:+d}")
    lib.monsim_snapshot_free(locked)
    lib.monsim_free(sim)


main()
