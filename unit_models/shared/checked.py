"""A unit whose physical limits can be read from its present values."""

from tearstream.core.model.unit import Unit


class Checked(Unit):
    """One account of the limits serves both the sequential start and the solved values.

    A subclass writes `start` in place of `run`, and `fault` and `cautions` in place of `verify`.
    """

    def start(self) -> None:
        """From the inlets' values, start every other stream and variable, and set any switches."""
        raise NotImplementedError

    def fault(self) -> str | None:
        """Why the present values are not physical, with the fix; or None."""
        return None

    def cautions(self) -> list[str]:
        return []

    def run(self) -> None:
        self.start()
        if message := self.fault():
            self.limit(message)

    def verify(self) -> list[str]:
        if message := self.fault():
            raise self.refusal(message)
        return self.cautions()
