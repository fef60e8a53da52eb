"""`python3 run.py test`: every check in turn. Options, such as --no-skips, go to pytest."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# A notebook's cells share one kernel, so each file stays with one worker.
PYTEST = "pytest --nbval --doctest-modules -q -rfEs -n auto --maxprocesses 4 --dist loadfile"
PYTEST += " --no-loadscope-reorder"  # conftest.py sets the order.
STEPS = {
    "ruff": ["ruff", "check", "."],
    "formatting": ["ruff", "format", "--check", "."],
    "mypy": ["mypy"],
    "the site": ["poissonbook", "build", "."],
    "pytest": [*PYTEST.split(), "tests", "book", "lib", *sys.argv[1:]],
}


def main():
    failed = []
    for name, command in STEPS.items():
        print(f"\n== {name}", flush=True)
        if subprocess.call([sys.executable, "-m", *command], cwd=ROOT):
            failed.append(name)
    return f"Failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
