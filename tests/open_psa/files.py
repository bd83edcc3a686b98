"""Small Open-PSA files, and SCRAM's answer for any file."""

import subprocess
from xml.etree import ElementTree

from sdfxl.functions import FT_PROB
from sdfxl.tables.open_psa import read_open_psa

MISSION = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def events(names):
    return "".join(f'<event name="{name}"/>' for name in names.split())


def basic(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>\n'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>\n'


ABC = basic("a", floats(0.1)) + basic("b", floats(0.2)) + basic("c", floats(0.3))


def write_tree(folder, definitions, data=ABC):
    """The definitions start on line 3."""
    path = folder / "tree.xml"
    path.write_text(
        f'<opsa-mef>\n<define-fault-tree name="tree">\n{definitions}</define-fault-tree>\n'
        f"<model-data>\n{data}</model-data></opsa-mef>",
        encoding="utf-8",
    )
    return path


def our_probability(path, t=8760):
    tree = read_open_psa(path)
    return FT_PROB(tree.events, tree.gates, t)


def scram_probabilities(scram, path, t=8760):
    """By top gate, to the 6 digits that SCRAM prints. It checks the file against its schema first."""
    options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "--mission-time", str(t)]
    done = subprocess.run([scram, *options, str(path)], capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    results = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}


def scram_mean(scram, path):
    options = ["--bdd", "--uncertainty", "true", "--num-trials", "40000", "--seed", "1"]
    done = subprocess.run([scram, *options, str(path)], capture_output=True, timeout=60, check=True)
    return float(next(ElementTree.fromstring(done.stdout).iter("mean")).get("value"))
