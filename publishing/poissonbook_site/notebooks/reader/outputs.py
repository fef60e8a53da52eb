"""Turn the outputs that were made for the site into ones that any notebook viewer shows."""

from base64 import b64encode
from html import escape
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from nbformat.v4 import new_output
from PIL import Image

_OURS = ('<div class="book-figure"', '<div class="explorer"', '<form class="checker"')
_CAPTION = '<p class="book-caption'


def portable_outputs(outputs: list[Any], pictures: Path, captions: list[Any]) -> list[Any]:
    """`captions` are the cell's numbered captions, as its page has them."""
    portable, numbered = [], iter(captions)
    for output in outputs:
        markup = output.get("data", {}).get("text/html", "")
        if markup.startswith(_OURS):
            portable += _still(BeautifulSoup(markup, "html.parser"), pictures)
        elif markup.startswith(_CAPTION) and (caption := next(numbered, None)):
            portable.append(_display({"text/html": str(caption), "text/plain": caption.text}))
        else:
            if "execution_count" in output:
                output.execution_count = None
            portable.append(output)
    return portable


def _still(shown: Any, pictures: Path) -> list[Any]:
    """A figure, an explorer's first view, or a line in the place of an answer box."""
    if shown.form:
        return [_note(f"{shown.label.text}: run this cell for a box that checks it.")]
    image = shown.img
    png = _as_png(pictures / Path(image["src"]).name)
    data = {"image/png": b64encode(png).decode(), "text/plain": image["alt"]}
    outputs = [_display(data, {"image/png": {"width": int(image["width"]), "alt": image["alt"]}})]
    if "explorer" in shown.div["class"]:
        readout = [span.text for span in shown.select(".explorer-readout [aria-live]")]
        outputs.append(_note(" ".join([*readout, "Run the notebook for the controls."])))
        outputs += [_display({"text/plain": code.text}) for code in shown.select(".explorer-code")]
    return outputs


def _as_png(path: Path) -> bytes:
    """With a palette, which more than halves the notebook. That is slow, so it is kept."""
    kept = path.with_suffix(".png")
    if not kept.exists():
        with Image.open(path) as picture:
            few_colours = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        few_colours.save(kept.with_suffix(".partial"), format="PNG")
        kept.with_suffix(".partial").rename(kept)
    return kept.read_bytes()


def _note(text: str) -> Any:
    markup = f'<p class="tex2jax_ignore mathjax_ignore"><i>{escape(text)}</i></p>'
    return _display({"text/html": markup, "text/plain": text})


def _display(data: dict[str, str], metadata: dict[str, Any] | None = None) -> Any:
    return new_output("display_data", data, metadata=metadata or {})
