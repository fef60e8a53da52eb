"""Reading `_config.yml` and `_toc.yml`, with a line that says what is wrong if they cannot be."""

from pathlib import Path
from typing import Any

import yaml

from ..errors import CommandError


class _Loader(yaml.SafeLoader):
    """Refuses a key that is given twice, where YAML would drop the first without a word."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"`{key.value}` is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        found = yaml.load(path.read_bytes(), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        remedy = "Check the indentation, and put quotation marks round a text that has a colon"
        if "twice" in str(error.problem):
            remedy = "Delete one; to drop a part of the contents, delete all of its lines"
        raise CommandError(f"{path.name}, line {line}: {error.problem}. {remedy}") from error
    except yaml.YAMLError as error:
        raise CommandError(f"{path.name} cannot be read as text. Save it as UTF-8") from error
    if not isinstance(found, dict):
        raise CommandError(f"{path.name} must hold lines such as `name: value`")
    return found


def read_config(root: Path) -> dict[str, Any]:
    return read_yaml(root / "_config.yml")


def sphinx_section(config: dict[str, Any], name: str) -> Any:
    """Such as `config` or `local_extensions`; empty if it is not there."""
    return (config.get("sphinx") or {}).get(name) or {}


def has_own_machinery(root: Path) -> bool:
    """Whether this copy was made by release 1.0.0, and is still built by its own `book/_ext`."""
    return "bookglue" in sphinx_section(read_config(root), "local_extensions")
