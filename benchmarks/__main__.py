import importlib
import sys

PARTS = (
    "engines",
    "peers",
    "scaling",
    "commands",
    "records",
    "schedules",
    "advice",
    "fleets",
    "plans",
    "reports",
    "plants",
    "knowledge",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Not known: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        for headings, rows in importlib.import_module(f"benchmarks.{part}").tables():
            for row in (headings, ["---", *["---:"] * (len(headings) - 1)], *rows):  # as the manual holds them
                print(f"| {' | '.join(row)} |")
            print(flush=True)
