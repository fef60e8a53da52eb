"""What a reader may type, and the start of the verdict: the same in a kernel and on the site."""

import random

from poissonbook.plots import seal
from poissonbook.plots._arithmetic import _FUNCTIONS
from poissonbook.plots._units import UNITS

TWO_WAYS, NO_NUMBER = "That can be read in two ways", "Type a number"


def box(answer, unit="", **precision):
    """The key as a box holds it."""
    return f"{seal(answer, **precision)} {unit}".strip()


BOXES = {
    box(1 / 3): {
        "Correct": [
            *("1/3", "0.333", "0,333", ".3333333", " 2 / 6 ", "3.33E-1", "33.3%", "33,3 %"),
            *("+0.333", "⅓", "０．３３３", "0,5/1,5", "-1/-3", "1/3/1", "33 1/3 %", "33⅓ per cent"),
            *("= 0.333", "≈0.333", "3^-1", "3⁻¹", "3**-1", "1 ÷ 3", "2!/3!", "(1/6)/½", "¹⁄₃"),
        ],
        "Close": ["0.33", "0.334", "0.332"],
        "Not yet": ["0.3", "-0.333", "333", "3/1", "0", "33.3", "0.333%", "1/3%", "1 1/3"],
        NO_NUMBER: ["", "a third", "1/", "0.3.3", "nan", "inf", "0x", "1_0", "<b>", "0.333 0.5"],
        "That has no finite value": ["1/0", "1e999", "9^9^9^9", "999!", "(-1)^0.5", "ln(0)", "½!"],
        "That is too long": ["1" * 10**5, "(" * 41 + "1/3" + ")" * 41],
        "A bracket is not closed": ["(1/3", "exp(1"],
        "Leave out “min”": ["0.333 min", "1/3min"],
    },
    box(3.25, "minutes"): {
        "Correct. Read as 3.25 minutes.": [
            *("3 1/4", "3¼", "3 ¼", "3¹⁄₄", "3 and 1/4", "13/4", "3+1/4", "3 1/4 min", "3¼ mins"),
            *("3.25 Minutes", "3.25min.", "195 s", "195 seconds", "13/240 h", "195000 ms"),
        ],
        "Not yet": ["1 3/4", "1¾", "31/4", "3-1/4", "-3 1/4", "3.25 h", "3.25 s", "195"],
        NO_NUMBER: ["2 5/4", "3 25", "3 1/4^1", "3.0 1/4", "3 min 15 s"],
        "“m” does not fit. Give the answer in minutes.": ["3.25 m"],
        "“": ["325%", "3.25/min", "3.25 min^2", "3.25 events", "3.25 constructor"],
    },
    box(0.75): {
        "Correct": ["75%", "75 percent", "3(1/4)"],
        "Not yet. Try again. Read as 0.0075.": ["0.75%"],
        "Not yet": ["75", "3¹⁄₄", "3 1/4"],
    },
    box(75, "percent"): {"Correct": ["75", "75%", "75 per cent"], "Not yet": ["0.75", "0.75%"]},
    box(24, "minutes"): {"Correct": ["24", "24 min", "0.4 h"], "Not yet": ["24 h", "0.4"]},
    box(24, "hours"): {"Correct": ["1 day"], "Not yet. Try again. Read as 0.4 hours.": ["24 min"]},
    box(263, "metres"): {"Correct": ["263 m", "0.263 km"], "Not yet": ["263 km", "0.263"]},
    box(12, "faults a day"): {
        "Correct": ["12 a day", "12/day", "12 faults per day", "0.5 events/h", "12 d⁻¹", "½/h"],
        "Not yet": ["12 an hour", "12 Hz"],
        "“": ["12 days", "12 faults", "12 claims a day"],
    },
    box(0.16, "per dB"): {
        "Correct": ["0.16/dB", "0.16 dB^-1"],
        "“db” does not fit. Give the answer per dB.": ["0.16 dB"],
    },
    box(2, "per square km"): {"Correct": ["2e-6/m²"], "Not yet": ["0.002 per square metre"]},
    box(26.6, "million kroner"): {
        "Correct": ["26.6 million", "26,600,000 kroner"],
        "Not yet": ["26.6 kroner", "26.6 billion"],
    },
    box(5, "kg"): {"Correct": ["5 kg"], "“": ["5 g", "500%"]},
    box(0.8646647): {
        "Correct. Read as 0.864665.": [
            "1-exp(-2)",
            "1 − e^−2",
            "1-e⁻²",
            "1 - np.exp(-2)",
            "1-e^{-2}",
        ]
    },
    box(1.7320508): {"Correct": ["sqrt(3)", "√3", "3^(1/2)", "3^½", "2sin(π/3)", "√12/2"]},
    box(0.337): {"Correct": ["3.37×10^-1", "3.37 x 10^-1", "3.37·10⁻¹", "3.37*10**(-1)"]},
    box(0.69314718): {"Correct": ["ln 2", "log(2)", "log2"], "Not yet": ["log10(2)", "log2(2)"]},
    box(0.159155): {"Correct": ["1/(2pi)"], TWO_WAYS: ["1/2pi", "e^-2pi", "√2π", "ln 2^2"]},
    box(-4): {"Correct": ["-2^2", "-2²", "2-3*2", "2^2^0-6"], "Not yet": ["(-2)^2"]},
    box(23): {"Not yet": ["2³"], NO_NUMBER: ["2₃", "2 3", "__import__('os')"]},
    box(1234.5): {f"{TWO_WAYS}. Type 1234 or 1.234.": ["1,234"]},
    box(1.234): {TWO_WAYS: ["1,234"], "Correct": ["1,23", "1,2340"]},
}
CASES = [
    *(
        (key, text, verdict)
        for key, verdicts in BOXES.items()
        for verdict, texts in verdicts.items()
        for text in texts
    ),
    *((seal(0.12349), text, "Correct") for text in ("0.123", "0.124", "0.1235")),
    *((seal(0.125, digits=2), text, "Correct") for text in ("0.12", "0.13", "1/8")),
    *((seal(0.9996), text, "Correct") for text in ("1", "1.00", "0.999")),
    *((seal(1234.5), text, "Correct") for text in ("1230", "1 234,5", "1.234,5")),
    (seal(1234.5), "1,234.5", "Correct"),
    (seal(1234.5), "1.234", "Not yet"),
    (seal(333), "0,333", "Not yet"),
    (seal(-2.5e-9), "\u22122,5e\u22129", "Correct"),
    (seal(-2.5e-9), "0", "Not yet"),
    (seal(0), "0.000", "Correct"),
    (seal(0), "0.001", "Not yet"),
    (seal(1001, within=0), "1001", "Correct"),
    (seal(1001, within=0), "1000", "Not yet"),
    (seal(0.1 + 0.2, within=0), "3/10", "Correct"),
    (seal(0.5, within=0.02), "0.52", "Correct"),
    (seal(0.5, within=0.02), "0.53", "Close"),
]


def jumbles(count):
    """Pairs of key and text: every unit and function in every box, and then random scraps."""
    texts = [f"2 {per}{unit}" for unit in UNITS for per in ("", "per ")]
    texts += [f"{name}(0.7)" for name in _FUNCTIONS]
    keys = [box(2, unit) for unit in ("", "hours", "km", "claims a day", "parsecs", "per dB")]
    pairs = [[key, text] for key in keys for text in texts]
    scraps = [*"1230123", "10", "000", *".,  +-*/^()!%eπ√¼²⁻×x", "exp(", "ln", "min", " a ", "s"]
    rng = random.Random(0)
    for _ in range(count):
        text = rng.choice("123") + "".join(rng.choices(scraps, k=rng.randint(0, 6)))
        pairs.append([rng.choice(keys), text])
    return pairs
