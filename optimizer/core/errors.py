"""The errors that users are meant to read."""


class InputError(ValueError):
    """The input is wrong or past a limit. The message says where and why."""


class NoPlanError(Exception):
    """The input is sound, but no plan meets it: a part is too large, or stock is short."""


class ShortageError(NoPlanError):
    """Too little stock for the job, though enough for a partial plan."""


class InvalidPlanError(RuntimeError):
    """A solver's answer failed the verifier and was withheld. This is a fault in Sawfloor."""


class TooLargeError(InputError):
    """The chosen method's model does not fit its limits. Another method can plan the same job."""
