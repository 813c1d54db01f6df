"""The exceptions."""


class Error(Exception):
    """Any failure of repsat. Its message names the cause."""


class UsageError(Error, ValueError):
    """The request is wrong, or a file cannot be read or written."""


class CheckError(Error):
    """A check failed, or a solver or a limit left nothing usable."""


class CancelledError(Error):
    """The event `cancel` was set before the call had anything to return."""


class InputWarning(UserWarning):
    """An input may not have been read as it was meant. The command prints the same as a note."""
