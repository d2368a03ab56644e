"""The library's statuses as exceptions."""


class Error(Exception):
    """The system or a device failed. All of hkperc's errors are of this class.

    If a job fails after it has finished samples, as on a full disk, `partial` holds what the call
    would have returned for those samples. Otherwise it is None.
    """

    __module__ = "hkperc"
    partial: object = None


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
