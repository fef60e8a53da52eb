"""Random chapters that alias and change their objects, and what a run from the top prints.

As a program it reads a list of chapters, and runs each in a process of its own with plain `exec`.
"""

import ast
import io
import json
import os
import re
import sys
import tempfile
from contextlib import redirect_stdout

HELPER = "seen = []\n\n\ndef note(x):\n    seen.append(x)\n    return len(seen)\n"
IMPORTS = """\
import copy, functools, io, itertools, math, random, collections, dataclasses
import matplotlib as mpl, numpy as np, pandas as pd
np.random.seed(1)
random.seed(1)
@dataclasses.dataclass
class Box:
    item: object
    size = 1"""
# A capital in braces stands for one of three names of that kind, and {k} for a digit.
MAKERS = {
    "N": "{k}",
    "A": "np.linspace(0, {k}, 4)",
    "L": "[{k}, 2]",
    "D": "dict(x={k})",
    "O": "Box([{k}])",
    "I": "itertools.count({k})",
    "T": "pd.DataFrame(dict(x=[1.0, {k}]))",
    "R": "np.random.default_rng({k})",
    "F": "lambda: {k}",
    "S": "io.StringIO('abcdefgh' * 9)",
}
STATEMENTS = [
    *(f"{{{kind}}} = {maker}" for kind, maker in MAKERS.items()),
    *(f"{{{kind}}} = {{{kind}}}" for kind in MAKERS),
    "{N} += {k}",
    "if {N} > 4:\n    {N} = {k}",
    "for {N} in range({N} % 2):\n    pass",
    "{N} = eval('{N}') + 1",
    "{A} = {A}[::-1]",
    "{A} = {A}.reshape(2, 2).T.T.ravel()",
    "{A} = {A}.copy()",
    "{A} *= 2",
    "for row in {A}.reshape(2, 2):\n    row += {k}",
    "np.add({A}, 1, {A})",
    "{A}.flat[0] = {k}",
    "{I} = itertools.cycle({A}.flat)",
    "{N} = int({R}.shuffle({A}) or 1)",
    "{L}.append({k})",
    "{L} += [{N}]",
    "{N} = len([{L}.insert(0, 1)])",
    "{L} = {O}.item",
    "{D}['list'] = {L}",
    "{D}['array'] = {A}",
    "{D}.get('list', []).append({k})",
    "{D}.get('array', np.ones(1))[0] += 1",
    "{D} = copy.deepcopy({D})",
    "def double(rates):\n    rates['x'] *= 2\n    return rates['x']\nprint(double({D}))",
    "{O} = Box({L})",
    "{O}.item = {L}",
    "{O}.item.append({k})",
    "Box.size += 1",
    "{N} = int(next({I}))",
    "{I} = ({N} + k for k in itertools.count())",
    "{I} = iter({F}, None)",
    "{I} = map(int, itertools.cycle(range({k} + 1)))",
    "{T}['x'] *= 60",
    "{T}.loc[0, 'x'] = {k}",
    "{T} = pd.DataFrame(dict(x={A}), copy=False)",
    "{T}.iloc[:, 0] += 1",
    "{N} = int({R}.integers(9))",
    "{R} = {R}.spawn(1)[0]",
    "{R} = copy.deepcopy({R})",
    "{F} = lambda: {N} + len({L})",
    "{F} = lambda: int({R}.integers(9))",
    "{F} = functools.partial({R}.integers, 9)",
    "{F} = functools.cache(lambda: {N})",
    "{F} = lambda kept={L}: kept.append(1) or len(kept)",
    "def step():\n    global n0\n    n0 += 1\n    return n0\n{F} = step",
    "{N} = int({F}())",
    "{S}.read(1)",
]
SETTINGS = [
    "np.random.seed({k})",
    "{N} = int(np.random.poisson(5))",
    "{N} = random.randrange(9)",
    "np.set_printoptions(precision={k})",
    "pd.set_option('display.precision', {k})",
    "mpl.rcParams['lines.linewidth'] = {k}",
    "math.tau = {k}",
    "with open('log.txt', 'a') as log:\n    log.write('{k}')",
    "import helper\n{N} = helper.note({k})",
]
FAULTS = ["del {N}", "1 / ({N} % 2)", "assert {N} < 3", "print(("]
QUESTIONS = [
    *(f"print({{{kind}}})" for kind in "NALDO"),
    "print({N}, {A} / 7)",
    "print({T} / 7)",
    "print(next({I}))",
    "print({R}.integers(99))",
    "print({F}())",
    "print({S}.tell(), {O}.size)",
    "print(math.tau, mpl.rcParams['lines.linewidth'], open('log.txt').read())",
]


def fill(template, rng):
    def choose(match):
        kind = match[1]
        return str(rng.randrange(1, 9)) if kind == "k" else f"{kind.lower()}{rng.randrange(3)}"

    return re.sub(r"\{(\w)\}", choose, template)


class Author:
    """Each chapter dwells on a few kinds of object, so that its cells often meet."""

    def __init__(self, rng):
        self.rng = rng
        self.kinds = {"N", *rng.sample(sorted(MAKERS), 3)}
        self.statements = self._fitting(STATEMENTS) + rng.sample(SETTINGS, 2)
        self.questions = self._fitting(QUESTIONS)

    def _fitting(self, templates):
        return [t for t in templates if {*re.findall(r"\{([A-Z])\}", t)} <= self.kinds]

    def cell(self):
        parts = self.rng.choices(self.statements, k=self.rng.randrange(3))
        return [fill(part, self.rng) for part in [*parts, self.rng.choice(self.questions)]]

    def chapter(self):
        """Each cell is a list of statements."""
        firsts = [
            [f"{kind.lower()}{k} = {fill(MAKERS[kind], self.rng)}" for kind in sorted(self.kinds)]
            for k in range(3)
        ]
        return [[IMPORTS], *firsts, *(self.cell() for _ in range(9))]

    def edit(self, cell):
        rng, edited = self.rng, list(cell)
        place = rng.randrange(len(cell) + 1)
        added = fill(rng.choice(FAULTS if rng.random() < 0.1 else self.statements), rng)
        edited[place : place + rng.randrange(2)] = [added] * (rng.random() < 0.8)
        return edited


def furnish(folder):
    for name, text in {"helper.py": HELPER, "log.txt": ""}.items():
        with open(os.path.join(folder, name), "w") as file:
            file.write(text)


def from_the_top(sources):
    """What each cell prints, as far as the first with an error, which gives None."""
    namespace, printed = {"__name__": "__main__"}, []
    for source in sources:
        with redirect_stdout(io.StringIO()) as text:
            try:
                for statement in ast.parse(source).body:
                    try:
                        exec(ast.unparse(statement), namespace)
                    except AssertionError:
                        continue
            except Exception:
                return [*printed, None]
        printed.append(text.getvalue())
    return printed


def main():
    import matplotlib  # noqa: F401
    import numpy.random  # noqa: F401
    import pandas

    str(pandas.DataFrame({"x": [1.0]}))  # So that no child has to import what this needs.
    for sources in json.load(sys.stdin):
        with tempfile.TemporaryDirectory() as folder:
            if not os.fork():
                furnish(folder)
                os.chdir(folder)
                sys.path.insert(0, folder)
                print(json.dumps(from_the_top(sources)), flush=True)
                os._exit(0)
            os.wait()


if __name__ == "__main__":
    main()
