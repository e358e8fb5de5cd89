"""How a run of an algorithm ends, whichever way it was started."""


class Failed(Exception):
    """The algorithm refused or failed, with a message and not with a traceback."""


class Results(dict):
    """The outputs by name; `log` is all that the run said, and `warnings` its warnings."""

    log = ""
    warnings = ()


def algorithm_id(name):
    return name if ":" in name else f"wardrop:{name}"


def failure(message):
    """A traceback is a fault of the program, which no test of bad input may take for a refusal."""
    return AssertionError(message) if "Traceback (most recent" in message else Failed(message)
