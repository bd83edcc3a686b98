"""From a range to its frame."""

from sdfxl.tables.components.frame import read_frame as read_frame
