"""Writes what follows from the tables of options and commands: the man page, the reference of
options and Python's keywords. Usage: ./run generate"""

import subprocess
import sys
from collections import namedtuple
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Command = namedtuple("Command", "name bit usage details example")
Option = namedtuple("Option", "flag alias value commands only type help default exclusive choices")
NOTICE = "`./run generate` writes this from src/options/table.c; edit that table instead."


def read_tables(build):
    printed = subprocess.check_output([Path(build, "tests/print_options")], text=True)
    rows = [line.split("\t") for line in printed.splitlines()]
    commands = [Command(r[1], int(r[2]), *r[3:]) for r in rows if r[0] == "command"]
    options = [Option(*r[1:4], int(r[4]), *r[5:]) for r in rows if r[0] == "option"]
    [sample_bit] = (int(r[1]) for r in rows if r[0] == "sample")
    return commands, options, sample_bit


def takers(option, commands):
    """The commands that take an option, in the shorter of two ways to say it."""
    names = {c.name or "five numbers": c.bit & option.commands for c in commands}
    own, others = ([name for name in names if bool(names[name]) == side] for side in (True, False))
    if len(others) < len(own):
        return f"all but {', '.join(others)}" if others else "all"
    return ", ".join(own)


def described(option):
    return option.help + (f" (default: {option.default})" if option.default else "")


def reference(commands, options):
    lines = ["# Options", "", f"<!-- {NOTICE} -->", ""]
    lines += [
        "The program, the [C library](api.md) and the [Python package](python.md) share these.",
        "The library drops the dashes, and takes `on` or `off` for a flag without a value.",
        "",
        "| option | meaning | default | commands |",
        "|---|---|---|---|",
    ]
    for o in options:
        names = ", ".join(
            f"`{name} {o.value}`".replace(" `", "`") for name in (o.flag, o.alias) if name
        )
        where = takers(o, commands) + (", only in the library" if o.only == "library" else "")
        lines.append(f"| {names} | {o.help} | {o.default} | {where} |")
    return lines


def man_page(commands, options):
    def roff(text):
        return "\\&" + text.replace("-", "\\-")

    lines = [f'.\\" {NOTICE}', '.TH HKPERC 1 "" "hkperc" "User Commands"', ".SH NAME"]
    lines += [
        "hkperc \\- percolation and cluster labelling on any periodic lattice",
        ".SH DESCRIPTION",
    ]
    lines += [
        "hkperc finds the thresholds of site and bond percolation and labels the clusters of",
        "volumes, on CPUs and GPUs. Under mpirun(1) the ranks share the samples. Results are the",
        "same bytes on every engine. They go to standard output unless \\-o names a file;",
        "everything else goes to standard error.",
        ".SH COMMANDS",
    ]
    for command in commands:
        lines += [".TP", f".B hkperc {roff(command.usage)}", roff(command.details)]
    lines.append(".SH OPTIONS")
    for o in options:
        if o.only != "library":
            names = ", ".join(name for name in (o.flag, o.alias) if name)
            text = f"{described(o)}. Commands: {takers(o, commands)}."
            lines += [".TP", f".B {roff(names)} {o.value}".rstrip(), roff(text)]
    return [
        *lines,
        ".SH EXIT STATUS",
        "0 done; 1 failed; 2 bad usage or input; 3 engines disagree;",
        "75 stopped early with progress saved.",
        ".SH ENVIRONMENT",
        ".TP",
        ".B TMPDIR",
        "Where scratch files are kept, such as what does not fit \\-\\-memory.",
        ".SH EXAMPLES",
        ".nf",
        *(roff(command.example) for command in commands),
        ".fi",
        ".SH SEE ALSO",
        "The manual, installed in share/doc/hkperc.",
    ]


def keyword(flag):
    return flag.lstrip("-").replace("-", "_")


def python_keywords(commands, options, sample_bit):
    bits = {command.name: command.bit for command in commands}
    # For each function: its command, and the options that it names itself or sets itself.
    functions = {
        "Threshold": (bits["threshold"], "by"),
        "Grow": (bits["grow"], "mass n method slab_depth"),
        "Sweep": (bits["sweep"], "L p n"),
        "Curves": (bits["curves"], "L p n"),
        "Exponents": (bits["exponents"], ""),
        "Plot": (bits["plot"], "output"),
        "Clusters": (bits["clusters"], "L p n"),
        "Label": (
            bits["label"],
            "count_only zeroed table sizes output write compression critical each_phase",
        ),
        "Volume": (bits["label"], "count_only zeroed table sizes"),
        "Sample": (sample_bit, "count_only zeroed sizes"),
    }
    options = [o for o in options if o.only != "program"]
    types = {keyword(name): o.type for o in options for name in (o.flag, o.alias) if name}
    exclusive = [keyword(n) for o in options if o.exclusive == "1" for n in (o.flag, o.alias) if n]
    lines = [f'"""The keywords of each function.\n\n{NOTICE}\n"""', ""]
    lines += ["from typing import Annotated, TypedDict", ""]
    lines += [f"from ._types import {', '.join(sorted({*types.values(), 'Output'}))}", ""]
    lines += [f"TYPES = {types!r}", f"NEIGHBOURHOODS = {tuple(dict.fromkeys(exclusive))!r}"]
    lines += [f"CHOICES = {sorted({word for o in options for word in o.choices.split()})!r}"]
    for function, (bit, own) in functions.items():
        lines += ["", "", f"class {function}Keywords(TypedDict, total=False):"]
        for o in options:
            name = "output" if o.flag == "-o" else keyword(o.flag)
            if name == "backend" and bit in (bits["label"], sample_bit):
                o = o._replace(default="cpu")
            if name == "output" and function == "Volume":
                o = o._replace(type="Output", help=f"{o.help}; or fill this array")
            if name == "lambda":  # a word of Python's own
                name = keyword(o.alias)
            if o.commands & bit and name not in own.split():
                lines.append(f"    {name}: Annotated[{o.type}, {described(o)!r}]")
    return lines


def generated(build):
    """The text of each generated file, by its path."""
    commands, options, sample_bit = read_tables(build)
    files = {
        "docs/options.md": reference(commands, options),
        "src/package/hkperc.1": man_page(commands, options),
        "src/python/hkperc/_keywords.py": python_keywords(commands, options, sample_bit),
    }
    return {ROOT / name: "\n".join(lines) + "\n" for name, lines in files.items()}


if __name__ == "__main__":
    for path, text in generated(sys.argv[1]).items():
        path.write_text(text)
