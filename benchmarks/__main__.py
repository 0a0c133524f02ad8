import importlib
import sys

from rcmsim.reporting.terminal import table

PARTS = ("engines", "scaling", "commands", "records", "schedules")

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"Choose from: {', '.join(PARTS)}")
        for headings, rows in importlib.import_module(f"benchmarks.{part}").tables():
            print(table(headings, list(rows)), end="\n\n", flush=True)
