"""The error that the command line reports without a traceback."""


class CommandError(Exception):
    """A mistake that the user can mend. Its message says how."""
