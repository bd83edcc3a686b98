"""Former names, until their users have moved to `bdd`."""

from sdfxl.engines.boolean.bdd import bdd_of, ordered_bdd

diagram_of, ordered_diagram = bdd_of, ordered_bdd
