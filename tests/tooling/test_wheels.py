"""Every pin has a wheel on the usual machines, so that no reader needs a compiler."""

import re
import tomllib
from itertools import product
from urllib.parse import unquote

import pytest
from packaging.markers import Marker
from packaging.tags import compatible_tags, cpython_tags, mac_platforms
from packaging.utils import parse_wheel_filename

from project import ROOT, succeed

PYTHONS = range(11, 16)
# PyYAML has no wheel for it. Python 3.11 for Intel runs there, and so does any later one for ARM.
UNSERVED = {("win32", "ARM64", 11): ["pyyaml"]}


def linux(machine):
    """With glibc 2.28, as in Debian 10 and RHEL 8."""
    kinds = ["manylinux1", "manylinux2010", "manylinux2014"]
    kinds += [f"manylinux_2_{minor}" for minor in range(5, 29)]
    return [f"{kind}_{machine}" for kind in kinds]


MACHINES = {
    ("darwin", "x86_64"): list(mac_platforms((14, 0), "x86_64")),
    ("darwin", "arm64"): list(mac_platforms((14, 0), "arm64")),
    ("win32", "AMD64"): ["win_amd64"],
    ("win32", "ARM64"): ["win_arm64"],
    ("linux", "x86_64"): linux("x86_64"),
    ("linux", "aarch64"): linux("aarch64"),
}


def listed(pins, folder):
    """Each pin's name and marker, and the tags of all the wheels that the index has for it."""
    (folder / "pins.txt").write_text("\n".join(pins))
    command = ["-m", "uv", "pip", "compile", "pins.txt", "--output-file=pylock.toml", "--no-deps"]
    succeed(*command, "--universal", "--python-version=3.11", cwd=folder)
    lock = tomllib.loads((folder / "pylock.toml").read_text(encoding="utf-8"))
    return [(p["name"], p.get("marker"), tags_of(p.get("wheels", []))) for p in lock["packages"]]


def tags_of(wheels):
    names = (unquote(wheel["url"].rpartition("/")[2]) for wheel in wheels)
    return {tag for name in names for tag in parse_wheel_filename(name)[3]}


def without_wheel(packages, system, machine, minor):
    python, platforms = (3, minor), MACHINES[system, machine]
    usable = {*cpython_tags(python, [f"cp3{minor}"], platforms)}
    usable |= {*compatible_tags(python, f"cp3{minor}", platforms)}
    there = {
        "sys_platform": system,
        "os_name": "nt" if system == "win32" else "posix",
        "platform_machine": machine,
        "python_version": f"3.{minor}",
        "python_full_version": f"3.{minor}.0",
    }
    return [
        name
        for name, marker, tags in packages
        if (not marker or Marker(marker).evaluate(there)) and not tags & usable
    ]


@pytest.mark.full
def test_every_pin_has_a_wheel_on_every_machine(tmp_path):
    text = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    pins = re.findall(r"^\S+==.*", text, flags=re.MULTILINE)
    packages = listed(pins, tmp_path)
    assert len(packages) == len(pins) > 100
    places = [(*machine, minor) for machine, minor in product(MACHINES, PYTHONS)]
    lacking = {place: names for place in places if (names := without_wheel(packages, *place))}
    assert {place: names for place, names in lacking.items() if names != UNSERVED.get(place)} == {}
