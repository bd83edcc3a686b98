"""xlwings, without its exit hook, which ends every Excel that it takes for a zombie (Protected View too)."""

import atexit

from xlwings import _xlwindows
from xlwings.com_server import serve
from xlwings.udfs import xlarg, xlfunc

atexit.unregister(_xlwindows.cleanup)

__all__ = ["serve", "xlarg", "xlfunc"]
