"""Runs each contender in a process of its own, and prints ratios. docs/performance.md gives the method."""

from __future__ import annotations

import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from workloads import CASES, DATA, GRID, MIXED, WORK

PARTS = (*CASES, "mixed", "scale", "planning", "pack", "spills", "inspection", "growth")
PIPE = {"DIAMETER": "600", "PRESSURE": "70"}


def stolen_seconds() -> float:
    """The time so far for which the host of a virtual machine has withheld its cores."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def measured(command: list[str]) -> dict[str, Any]:
    """A command's wall time, peak memory and busy cores, and what it left in result.json."""
    result, log, started = WORK / "result.json", WORK / "log.txt", time.perf_counter()
    result.write_text("{}")
    stolen = stolen_seconds()
    with log.open("w") as output:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=output).pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{command} failed:\n{log.read_text()[-3000:]}")
    cores = (usage.ru_utime + usage.ru_stime) / seconds
    found = {"seconds": seconds, "mb": usage.ru_maxrss / 1024, "cores": cores}
    return {**found, "stolen": (stolen_seconds() - stolen) / seconds, **json.loads(result.read_text())}


def contender(name: str, case: dict[str, str]) -> dict[str, Any]:
    return measured([sys.executable, __file__, "--run", name, json.dumps(case)])


def assess(case: dict[str, str]) -> dict[str, Any]:
    """The whole of `qgis_process run assess`, start-up included."""
    given = {**PIPE, **case, "OUTPUT": str(WORK / "assessed.gpkg")}
    return measured(
        [
            os.environ["QGIS_PROCESS"],
            "run",
            "pipelinerisk:assess",
            "--",
            *(f"{k}={v}" for k, v in given.items() if k != "crs"),
        ]
    )


def segments_written() -> int:
    """The rows of the last `assess`."""
    with closing(sqlite3.connect(WORK / "assessed.gpkg")) as database:
        return int(database.execute("SELECT max(fid) FROM assessed").fetchone()[0])


def start_up() -> dict[str, Any]:
    """A `qgis_process` command that writes one point, without the plugin: what no `assess` can be faster than."""
    command = ["env", f"QGIS_CUSTOM_CONFIG_PATH={WORK / 'bare'}", os.environ["QGIS_PROCESS"], "run"]
    return measured([*command, "native:pointtolayer", "--", "INPUT=0,0", f"OUTPUT={WORK / 'point.gpkg'}"])


def show(name: str, result: dict[str, Any], note: str = "") -> None:
    if result["stolen"] >= 0.1:
        note += f" [the host withheld {result['stolen']:.1f} cores]"
    stages = ", ".join(
        f"{stage} {seconds:.2f}" for stage, seconds in result.get("stages", {}).items() if seconds >= 0.05
    )
    print(
        f"  {name:<26}{result['seconds']:7.1f} s{result['mb']:7.0f} MB  {note}{f' ({stages})' if stages else ''}",
        flush=True,
    )


def compare(name: str) -> bool:
    """Race one case, and say whether the answers agree."""
    case = CASES[name]
    rounds = []
    for _ in range(3):  # the machine's speed drifts, so each ratio is taken within a round
        runs = {key: contender(key, case) for key in ("script", "product", "chain")}
        runs |= {"zones": contender("product", {**case, "PROFILE_REACH": "0"}), "assess": assess(case)}
        runs["bare"] = start_up()
        rounds.append({**runs, "rescore": contender("rescore", case)["stages"] if name == "belgium" else {}})
    chain, script, ours, zones, whole, bare = (
        sorted((runs[key] for runs in rounds), key=lambda run: run["seconds"])[1]
        for key in ("chain", "script", "product", "zones", "assess", "bare")
    )

    def times(key: str, peer: str) -> str:
        low, middle, high = sorted(runs[peer]["seconds"] / runs[key]["seconds"] for runs in rounds)
        return f"{middle:.1f} × the {peer} ({low:.1f} to {high:.1f})"

    show("QGIS's chain", chain)
    show("script", script)
    show("segment + exposure", ours, f"{times('product', 'chain')}, {times('product', 'script')}")
    show("the same, with no profile", zones, f"{times('zones', 'chain')}, {times('zones', 'script')}")
    show("assess, with start-up", whole, f"{times('assess', 'chain')}, {whole['cores']:.1f} cores")
    show("QGIS's start-up alone", bare, times("bare", "chain"))
    for method in rounds[0]["rescore"]:
        share = sorted(runs["rescore"][method] / runs["chain"]["seconds"] for runs in rounds)[1]
        print(f"  rescoring by {method}: {share:.3f} of the chain")
    off = contender("agreement", case)
    apart = [max(abs(peer["means"][key] / mean - 1) for key, mean in ours["means"].items()) for peer in (script, chain)]
    print(
        f"  on the same segments: people within {off['people']:.3%} (99 % of them), "
        f"buildings within {off['buildings']:.3%}"
    )
    print(f"  means of all segments: within {apart[0]:.1%} of the script's and {apart[1]:.1%} of the chain's")
    return off["people"] < 0.001 and off["buildings"] < 0.001 and apart[0] < 0.02


def mixed() -> None:
    """Houston as gas, and as the mixed network that it is in its own weather."""
    plain, clouds = assess(CASES["houston"]), assess(MIXED)
    show("as natural gas", plain)
    show("by product, with weather", clouds, f"{clouds['seconds'] / plain['seconds']:.1f} × the time")


def scale() -> None:
    sized = {"POPULATION_RASTER": GRID, "DIAMETER_FIELD": "diameter_mm", "PRESSURE_FIELD": "max_pressure_bar", **PIPE}
    europe = {**sized, "INPUT": str(DATA / "europe/gas_network.gpkg")}
    tenth, whole = assess({**sized, "INPUT": str(WORK / "tenth.gpkg")}), assess(europe)
    show("a tenth of Europe", tenth)
    show("Europe", whole, f"{whole['seconds'] / tenth['seconds']:.1f} × the time, {whole['cores']:.1f} cores")
    globe = {"INPUT": str(WORK / "globe.gpkg"), "POPULATION_RASTER": str(WORK / "globe.vrt")}
    found = assess({**globe, "DIAMETER_FIELD": "diameter"})
    show("a generated world", found, f"{segments_written():,} segments, {found['cores']:.1f} cores")
    local, world = (
        assess({"INPUT": CASES["fine"]["INPUT"], "POPULATION_RASTER": str(WORK / name)})
        for name in ("fine.tif", "world.vrt")
    )
    show("100 m raster, local cut", local)
    show("100 m raster, world VRT", world, f"{world['seconds'] / local['seconds']:.2f} × the time")
    for name, case in (("Belgium", {**CASES["belgium"], **PIPE}), ("Europe", europe)):
        found = contender("response", case)
        print(
            f"  {name}: the bar stands still for at most {found['silence']:.1f} s, "
            f"and cancel answers within {found['cancel']:.1f} s"
        )


def main(parts: list[str]) -> None:
    if not DATA.is_dir() or set(parts) - set(PARTS):
        sys.exit(f"The benchmark needs the data of docs/performance.md in {DATA}. Its parts are: {' '.join(PARTS)}.")
    WORK.mkdir(parents=True, exist_ok=True)
    contender("generate", {})
    start_up()  # first runs fill QGIS's profiles, and compile the plugin
    assess(CASES["houston"])
    agreed = True
    for part in parts or PARTS:
        print(part, flush=True)
        if part in CASES:
            agreed &= compare(part)
        elif part == "mixed":
            mixed()
        elif part == "scale":
            scale()
        elif part == "spills":
            from spills import spills

            spills(measured, show)
        elif part == "growth":
            from growth import growth

            growth(measured, show)
        elif part == "inspection":
            from inspection_part import commands

            for name, command in commands(os.environ["QGIS_PROCESS"]).items():
                show(name, measured(command))
        elif part == "pack":
            print(f"  50 alignment sheets: {contender('pack', {})['stages']['report']:.0f} s")
        else:
            for name in ("belgium", "fine"):
                stages = contender("planning", CASES[name])["stages"]
                print(
                    f"  {name}, as a multiple of assess: "
                    + ", ".join(f"{n} {stages[n] / stages['assess']:.2f}" for n in ("classlocation", "hca"))
                )
    sys.exit(0 if agreed else "The answers do not agree.")


def run_one(name: str, case: dict[str, str]) -> None:
    """The body of a contender's process."""
    if name == "generate":
        from workloads import generate

        return generate()
    if name in ("script", "agreement"):
        import script_peer

        result = (
            script_peer.script(case) if name == "script" else script_peer.agreement(str(WORK / "assessed.gpkg"), case)
        )
    else:
        import in_qgis

        in_qgis.start()
        result = getattr(in_qgis, name)(case)
    Path(WORK / "result.json").write_text(json.dumps(result))
    os._exit(0)  # QGIS can crash while Python frees its objects


if __name__ == "__main__":
    if sys.argv[1:2] == ["--run"]:
        run_one(sys.argv[2], json.loads(sys.argv[3]))
    else:
        main(sys.argv[1:])
