"""Pictures of a model, each of which fits a landscape page, as native shapes."""
# ruff: noqa: F401

from sdfxl.workbook.pictures.blocks import block_diagram
from sdfxl.workbook.pictures.drawing import picture_sheet, place_picture
from sdfxl.workbook.pictures.history import Lane, Spell, timeline
from sdfxl.workbook.pictures.scene import Picture
from sdfxl.workbook.pictures.states import markov_graph
from sdfxl.workbook.pictures.trees import fault_tree
