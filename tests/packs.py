"""Making review packs, and reading them back."""

import re
import subprocess

import openpyxl
from harness import (
    run,
)


def pages(path):
    text = subprocess.run(
        ["pdftotext", "-layout", str(path), "-"], capture_output=True, check=True, encoding="utf-8"
    ).stdout
    return [re.sub(r"[^\S\n]+", " ", page) for page in text.split("\f")[:-1]]


def pack(scored, tmp_path, **parameters):
    return pages(run("report", INPUT=scored, OUTPUT=tmp_path / "pack.pdf", **parameters)["OUTPUT"])


def sheet(path, name):
    header, *body = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row)) for row in body]


def prose(path, page=1):
    """A page's text in reading order, on one line."""
    command = ["pdftotext", "-raw", "-f", str(page), "-l", str(page), str(path), "-"]
    return " ".join(subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout.split())
