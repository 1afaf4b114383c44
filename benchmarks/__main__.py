"""Runs the benchmarks, or those named. Exits 1 if a target is missed."""

import argparse
import subprocess
import sys
from pathlib import Path

from benchmarks import api, choices, counts_import, measuring, memory, sharing, solving, suggesting, web


def on_postgresql() -> None:
    with_postgres = Path(__file__).parent.parent / "scripts" / "with-postgres"
    if subprocess.run([with_postgres, sys.executable, "-m", "benchmarks", "browser", "api"]).returncode:
        measuring.missed.append("on PostgreSQL")


PARTS = {
    "peers": solving.against_peers,
    "hard": solving.hard_paths,
    "shared": sharing.shared_spaces,
    "release": sharing.protected_release,
    "zones": sharing.zones_and_holders,
    "choices": choices.ranked_choices,
    "suggestions": suggesting.suggestions,
    "stalls": sharing.former_stalls,
    "routing": solving.routing,
    "browser": web.in_the_browser,
    "api": api.through_the_api,
    "counts-import": counts_import.two_million_readings,
    "memory": memory.at_the_limits,
    "postgresql": on_postgresql,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    for name in chosen:
        measuring.slowness = solving.slowness()
        PARTS[name]()
    sys.exit(f"Missed: {'; '.join(measuring.missed)}" if measuring.missed else 0)
