"""How much stepping a question may take, before a dense method takes over or it is refused."""

from sdfxl.errors import LimitError

MAX_WORK = 2e11
"""Transitions followed: a few minutes."""
MAX_STEPS = 2e7
"""Each step may add one rounding error to each probability."""


class ExhaustedError(LimitError):
    """Stepping would take more than the budget."""


class WorkBudget:
    def __init__(self) -> None:
        self.renew(MAX_WORK)

    def renew(self, work: float) -> None:
        self._work, self._steps = work, MAX_STEPS

    def require(self, work: float, steps: float) -> None:
        if work > self._work or steps > self._steps:
            raise ExhaustedError(
                "the chain is too large and too stiff for this time: it did not converge in the steps "
                "allowed; ask for a shorter time, merge the states that fast transitions join, or simulate "
                "(MC_ functions)"
            )

    def spend(self, work: float, steps: float) -> None:
        self.require(work, steps)
        self._work -= work
        self._steps -= steps
