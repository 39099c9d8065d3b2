"""The exceptions for errors and warnings. Their messages are those of the command line."""


class Error(Exception):
    """The base of this package's errors. Finding no plan is not one, but a `Status`."""


class InputError(Error, ValueError):
    """A file cannot be read or is malformed, or a map or an instance is bad input."""

    def __init__(self, message: str, file: str = "", place: str = "", cause: str = "") -> None:
        super().__init__(message)
        self.file = file
        """The file at fault. Empty if the fault is in an argument."""
        self.place = place
        """Where: a line, or a path such as `agents[2].start`."""
        self.cause = cause or message
        """What is wrong."""


class OptionError(Error, ValueError):
    """An option is out of range, or does not suit the instance."""


class OutputError(Error, OSError):
    """A file cannot be written. One that was there is unchanged."""


class NoRoomError(Error, ValueError):
    """The map cannot hold the scenario that is asked for."""


class InvalidPlanError(Error, RuntimeError):
    """A solver's plan failed validation and is withheld, or solvers disagree. This is a bug."""


class ReportError(Error, ValueError):
    """A dispatcher has refused entries of a report. It can go on."""

    def __init__(
        self,
        message: str,
        refused: dict[int, str] | None = None,
        allowed: dict[int, float] | None = None,
        codes: dict[int, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.refused = refused or {}
        """What is wrong with each refused entry, by agent."""
        self.allowed = allowed or {}
        """The allowances that the other entries have extended. Pass them on to the robots."""
        self.codes = codes or {}
        """The protocol's word for what is wrong with each refused entry, such as `backwards`, by agent."""
        self.code = next(iter(self.codes.values()), "")
        """The first of `codes`."""


class RequestError(Error, ValueError):
    """A fleet has refused an update as a whole. Nothing has changed, and it can go on."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code
        """The protocol's word for what is wrong, such as `backwards`."""


class JournalError(Error, OSError):
    """A fleet's journal is of another site, is damaged or in use, or cannot be written."""


class InputWarning(UserWarning):
    """Something in the input was ignored or adjusted."""
