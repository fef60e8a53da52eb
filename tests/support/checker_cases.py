"""What a reader may type, and the start of the verdict: the same in a kernel and on the site."""

from poissonbook.plots import seal

THIRD = {
    "Correct": [
        *("1/3", "0.333", "0,333", ".3333333", " 2 / 6 ", "3.33E-1", "33.3%", "33,3 %", "+0.333"),
        *("⅓", "０．３３３", "0,5/1,5", "-1/-3"),
    ],
    "Close": ["0.33", "0.334", "0.332"],
    "Not yet": ["0.3", "-0.333", "333", "3/1", "0", "1e999"],
    "Type a number": ["", "a third", "1/0", "1/", "1/3/1", "0.3.3", "nan", "0x1", "1_0", "<b>"],
}
CASES = [
    *((seal(1 / 3), text, verdict) for verdict, texts in THIRD.items() for text in texts),
    *((seal(0.12349), text, "Correct") for text in ("0.123", "0.124", "0.1235")),
    *((seal(0.125, digits=2), text, "Correct") for text in ("0.12", "0.13", "1/8")),
    *((seal(0.9996), text, "Correct") for text in ("1", "1.00", "0.999")),
    *((seal(1234.5), text, "Correct") for text in ("1230", "1,234", "1 234,5", "1.234,5")),
    (seal(1234.5), "1,234.5", "Correct"),
    (seal(1234.5), "1.234", "Not yet"),
    (seal(1.234), "1,234", "Correct"),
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
