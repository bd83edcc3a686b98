"""Reliability and availability from a table of cells. The worksheet functions are in `sdfxl.functions`."""

from sdfxl.errors import InputError, LimitError

__version__ = "0.2.0"
__all__ = ["InputError", "LimitError", "__version__"]
