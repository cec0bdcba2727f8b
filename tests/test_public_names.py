"""What a release promises: its names, their arguments, and the commands' flags."""

import importlib
import inspect
import re
from pathlib import Path

import pytest
import typer
from support.released_interface import PACKAGES

import tearstream as ts
from tearstream.cli.main import app

ROOT = Path(__file__).parents[1]
PROMISED = ROOT / "tests" / "stored" / "public_names.txt"
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *(ROOT / "examples").glob("*.py")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def flags(command, name):
    yield from (f"{name} {flag}" for each in command.params for flag in each.opts if "--" in flag)
    for inner, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {inner}")


def public_names():
    for package in (importlib.import_module(f"tearstream{ending}") for ending in PACKAGES):
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            yield path
            if inspect.isfunction(thing):
                yield from (f"{path}({each}=)" for each in inspect.signature(thing).parameters)
    yield from flags(typer.main.get_command(app), "tearstream")


def test_the_public_names_are_those_promised():
    promised, present = set(PROMISED.read_text().splitlines()), set(public_names())
    assert sorted(promised - present) == [], "These were released, and must keep working"
    assert sorted(present - promised) == [], f"Add these to {PROMISED.name}, or make them private"


@pytest.mark.parametrize("ending", PACKAGES)
def test_the_manual_has_every_public_name(ending):
    names = importlib.import_module(f"tearstream{ending}").__all__
    assert [name for name in names if not re.search(rf"\b{name}\b", MANUAL)] == []


def test_the_manual_uses_only_public_names():
    assert set(re.findall(r"\bts\.(\w+)", MANUAL)) <= set(ts.__all__)
    for ending, names in re.findall(r"from tearstream(\S*) import (.*)", MANUAL):
        public = importlib.import_module(f"tearstream{ending}").__dict__.get("__all__", [])
        assert all(name in public or f"{ending}.{name}" in PACKAGES for name in names.split(", "))
