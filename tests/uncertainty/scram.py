"""An Aralia tree with an error factor of 3 on every event, for sdfxl and for SCRAM."""

import subprocess
from xml.etree import ElementTree

from tests.diagrams.aralia import tree_tables


def with_deviates(folder, name, scratch):
    """Our tables, and SCRAM's file, each made from the published tree."""
    events, gates = tree_tables(folder, name)
    tree = ElementTree.parse(folder / f"{name}.xml")
    for event in tree.iter("define-basic-event"):
        event.remove(mean := event.find("float"))
        deviate = ElementTree.SubElement(event, "lognormal-deviate")
        for value in (mean.get("value"), "3", "0.95"):
            ElementTree.SubElement(deviate, "float", value=value)
    tree.write(path := scratch / f"{name}.xml", encoding="utf-8")
    return ([[*events[0], "Error factor"], *([*row, 3] for row in events[1:])], gates), path


def scram_spread(scram, path, runs):
    options = ["--bdd", "--uncertainty", "true", "--num-trials", str(runs), "-l", "1"]
    done = subprocess.run([scram, *options, str(path)], capture_output=True, timeout=600, check=True)
    report = ElementTree.fromstring(done.stdout)
    bounds = {
        round(float(each.get("value")), 2): float(each.get("upper-bound")) for each in report.iter("quantile")
    }
    return {
        "Mean": float(next(report.iter("mean")).get("value")),
        "P5": bounds[0.05],
        "Median": bounds[0.5],
        "P95": bounds[0.95],
    }
