"""The settings that the book needs. Whatever `_config.yml` has under `sphinx: config:` wins."""

from copy import deepcopy
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from ..building.settings import read_config, sphinx_section

_FOOTER = (
    "Text and figures under CC BY 4.0, code under the MIT licence, data under their own terms."
)
_COUNTED_WITH_THEOREMS = ("definition", "lemma", "proposition", "corollary")
DEFAULTS: dict[str, Any] = {
    "language": "en",
    "html_context": {"default_mode": "auto"},
    "html_theme_options": {
        "navbar_persistent": [],  # Otherwise there are two search bars and a dead menu button.
        "use_download_button": True,
        "search_bar_text": "Search the book",
        "home_page_in_toc": True,
        "extra_footer": _FOOTER,
    },
    "mathjax_path": "tex-svg-full.js",
    "mathjax3_config": {
        "svg": {"fontCache": "global"},
        # Without these two packages, bad TeX shows as an error that the browser tests can find.
        "tex": {"packages": {"[-]": ["noerrors", "noundefined"]}},
    },
    "nb_execution_mode": "off",  # `execute` runs the notebooks in place of myst-nb.
    "nb_ipywidgets_js": {},
    "nb_merge_streams": True,
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "myst_heading_anchors": 2,  # For links such as primer.ipynb#aic, which JupyterLab follows too.
    "prf_realtyp_to_countertyp": dict.fromkeys(_COUNTED_WITH_THEOREMS, "theorem"),
    "bibtex_reference_style": "author_year",
    "bibtex_default_style": "plain",
    "default_role": "code",
    "autodoc_typehints": "none",
    "autodoc_member_order": "bysource",
    "autodoc_preserve_defaults": True,
    "napoleon_use_param": False,
    "napoleon_use_rtype": False,
    "napoleon_use_ivar": False,
    "napoleon_custom_sections": [["Attributes", "params_style"]],
    "toc_object_entries": False,
}


def connect(app: Sphinx) -> None:
    app.connect("config-inited", apply, priority=10)


def apply(app: Sphinx, config: Config) -> None:
    settings = read_config(app.srcdir)
    given = sphinx_section(settings, "config")
    for name, default in deepcopy(DEFAULTS).items():
        config[name] = _merged(default, given[name]) if name in given else default
    for name in ("announcement", "extra_footer"):  # Jupyter Book has these under `html:`.
        if value := (settings.get("html") or {}).get(name):
            config.html_theme_options[name] = value
    config.exclude_patterns = [*config.exclude_patterns, "**/.*"]  # Such as macOS's ._01.ipynb.
    own_style = app.srcdir / "book/_static/book.css"
    if own_style.parent.is_dir() and "book/_static" not in config.html_static_path:
        config.html_static_path = [*config.html_static_path, "book/_static"]
    if own_style.exists() and own_style.name not in config.html_css_files:
        config.html_css_files = [own_style.name, *config.html_css_files]


def _merged(default: Any, given: Any) -> Any:
    if not (isinstance(default, dict) and isinstance(given, dict)):
        return given
    return default | {name: _merged(default.get(name), value) for name, value in given.items()}
