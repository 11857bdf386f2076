"""Waiting for other processes."""

import time
from contextlib import suppress

import psutil

PATIENCE = 600  # seconds, which only a hung run uses up


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def wait_for(condition, run=None):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert run is None or run.poll() is None, "the run ended first"
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found
