"""Values computed by other software: R, spatstat and brute-force sums. Each entry says how."""

import json
from pathlib import Path

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "data/reference.json").read_text(encoding="utf-8")
)
