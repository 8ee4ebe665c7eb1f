"""Measuring from Python. The work is done by the program itself, so the numbers are its own."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import warnings
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._run import Run
from ._sockets import TensioError
from .v1.events_pb2 import Modulus

if TYPE_CHECKING:
    import pandas


def _program() -> str:
    built = Path(__file__).resolve().parent.parent.parent.parent / "build/tensio"
    found = os.environ.get("TENSIO_PROGRAM") or shutil.which(str(built)) or shutil.which("tensio")
    if not found:
        raise TensioError("the program tensio is not on the PATH; name it in TENSIO_PROGRAM")
    return found


def _call(command: str, source: Path, options: dict[str, Any]) -> str:
    """Gives what it prints. What it says beside that becomes warnings, or the error."""
    words = [_program(), command]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, (list, tuple)):
            value = ",".join(map(str, value))
        if value is not None and value is not False:
            words.append(flag if value is True else f"{flag}={value}")
    done = subprocess.run([*words, str(source.absolute())], stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", errors="replace")
    said = [line.removeprefix("tensio: ").removeprefix(f"{source.absolute()}: ")
            for line in done.stderr.splitlines()]
    said = [line for line in said if not line.startswith(("recorded ", "wrote "))]
    if done.returncode not in (0, 1):
        raise TensioError("; ".join(said) or f"tensio ended with the status {done.returncode}")
    for line in said:
        if done.returncode or command == "modulus" or "not measured" in line:
            warnings.warn(line, stacklevel=3)
    return done.stdout


def _write_picture(picture: Any, path: Path) -> None:
    import numpy

    levels = numpy.asarray(picture)
    is_colour = levels.ndim == 3 and levels.shape[2] in (3, 4)
    if (levels.ndim != 2 and not is_colour) or levels.size == 0 or levels.dtype.kind not in "buif":
        raise TensioError("a picture has to be an array of numbers, of rows and columns, in grey "
                          f"or RGB; this one is {levels.dtype} of the shape {levels.shape}")
    if is_colour:
        levels = levels[..., :3]
    if not (levels.min() >= 0 and levels.max() <= 65535):
        raise TensioError("a picture's levels have to be from 0 to 65535, with none missing")
    if levels.dtype.kind in "bf":
        white = 1 if levels.max() <= 1 else 255 if levels.max() <= 255 else 65535
        levels = numpy.rint(levels.astype(float) * (65535 / white))
    is_deep = levels.dtype.itemsize == 2 or levels.dtype.kind == "f" or levels.max() > 255
    height, width = levels.shape[:2]
    head = f"P{6 if is_colour else 5} {width} {height} {65535 if is_deep else 255}\n"
    path.write_bytes(head.encode() + levels.astype(">u2" if is_deep else "u1").tobytes())


def _write_pictures(source: Any, folder: Path) -> None:
    shape = list(getattr(source, "shape", []))
    is_one = len(shape) == 2 or (len(shape) == 3 and shape[2] in (3, 4))
    folder.mkdir()
    for number, picture in enumerate([source] if is_one else source):
        _write_picture(picture, folder / f"{number}.pnm")
    if not any(folder.iterdir()):
        raise TensioError("there is no picture to measure")


def analyze(source: Any, **options: Any) -> Run:
    """Measures a file, a folder, one picture as an array, or a sequence of such arrays.

    The options are those of `tensio analyze`, as in `delta_rho=997, needle_mm=1.27`. With `fps`,
    pictures make a film. The result is in a temporary file unless `record` names one.
    """
    folder = Path(tempfile.mkdtemp(prefix="tensio-"))
    try:
        if isinstance(source, (str, os.PathLike)):
            path = Path(source)
            if not path.exists():
                raise FileNotFoundError(f"{path}: no such file")
        else:
            _write_pictures(source, path := folder / "pictures")
        record = Path(options.get("record") or folder / "run.tensio")
        if record.is_dir():
            raise TensioError(f"{record} is a folder, and record has to name a new file")
        _call("analyze", path, {**options, "record": record, "format": "summary"})
        run = Run(record)
    except BaseException:
        shutil.rmtree(folder)
        raise
    shutil.rmtree(folder / "pictures", ignore_errors=True)
    weakref.finalize(run, shutil.rmtree, folder, ignore_errors=True)
    return run


def modulus(table: Any, **options: Any) -> pandas.DataFrame:
    """One row for each burst of oscillation in a DataFrame, a `Run` or a file.

    Time, tension and area are found by their columns' names, or by `columns=(time, tension, area)`.
    The other options are those of `tensio modulus`.
    """
    import pandas

    if isinstance(options.get("columns"), (list, tuple)):
        pairs = zip(("time", "tension", "area"), options["columns"])
        options["columns"] = [f"{quantity}={heading}" for quantity, heading in pairs]
    with tempfile.TemporaryDirectory(prefix="tensio-") as folder:
        if isinstance(table, pandas.DataFrame):
            path = Path(folder) / "table.csv"
            is_timed_by_index = table.index.name not in (None, "id", *table.columns)
            flat = table.reset_index() if is_timed_by_index else table
            flat = flat.drop(columns=["estimates", "regression", "outline"], errors="ignore")
            if "warnings" in flat:
                flat["warnings"] = flat["warnings"].map(
                    lambda each: " | ".join(each) if isinstance(each, list) else each)
            flat.to_csv(path, index=False)
        else:
            path = table.path if isinstance(table, Run) else Path(table)
        lines = _call("modulus", path, {**options, "format": "jsonl", "topics": "modulus"})
    bursts = [json.loads(line)["modulus"] for line in lines.split("\n") if line]
    fields = Modulus.DESCRIPTOR.fields_by_name
    blank = Modulus()
    for burst in bursts:
        for name in fields:
            default = getattr(blank, name)
            if not isinstance(default, float):
                burst.setdefault(name, default if isinstance(default, (bool, str)) else [])
    return pandas.DataFrame(bursts, columns=list(fields))
