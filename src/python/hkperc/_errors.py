"""The library's statuses as exceptions."""


class Error(Exception):
    """The system or a device failed. All of hkperc's errors are of this class."""

    __module__ = "hkperc"


class BadInput(Error, ValueError):
    """An argument or a file is wrong, or past a limit."""

    __module__ = "hkperc"


class Mismatch(Error):
    """Two engines disagree."""

    __module__ = "hkperc"


class OutOfMemory(Error, MemoryError):
    """The job does not fit its memory."""

    __module__ = "hkperc"


class Unavailable(Error):
    """This machine or build lacks the back end asked for."""

    __module__ = "hkperc"


BY_STATUS: dict[int, type[Error]] = {2: BadInput, 3: Mismatch, 4: OutOfMemory, 5: Unavailable}
