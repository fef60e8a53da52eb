"""Run inside Pyodide by compile.mjs: compile every module, and see what a first figure needs."""

import json
import py_compile
import site
import sys
from importlib import import_module
from pathlib import Path

BUILD = Path("/build")
SCIPY = ("fft", "integrate", "interpolate", "linalg", "optimize", "spatial", "special", "stats")


def compile_in_place(folder: Path, home: str) -> None:
    for path in sorted(folder.rglob("*.py")):
        py_compile.compile(
            str(path),
            cfile=f"{path}c",
            dfile=f"{home}/{path.relative_to(folder)}",
            doraise=True,
            invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
        )
        path.unlink()


def draw_a_figure() -> None:
    import matplotlib.pyplot as plt
    import numpy as np

    for name in (
        "tqdm",
        "dateutil.tz",
        "PIL.Image",
        "mpl_toolkits.mplot3d",
        *(f"scipy.{part}" for part in SCIPY),
    ):
        import_module(name)
    values = np.random.default_rng(0).random((4, 4))
    fig, ax = plt.subplots(layout="constrained")
    fig.colorbar(ax.imshow(values))
    ax.contour(values)
    ax.hist(np.unique(values), label=r"$\lambda$")
    fig.legend()
    fig.canvas.draw()


compile_in_place(BUILD / "stdlib", "/lib/python314.zip")
compile_in_place(BUILD / "packages", site.getsitepackages()[0])
sys.path.append(str(BUILD / "packages"))
opened: list[str] = []
sys.addaudithook(lambda event, details: opened.append(str(details[0])) if event == "open" else None)
draw_a_figure()
used = [*sys.modules, *(path.removeprefix(f"{BUILD}/packages/") for path in opened)]
(BUILD / "used.json").write_text(json.dumps(sorted(used)))
