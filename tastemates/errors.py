"""The one error that stands for bad input."""


class InputError(ValueError):
    """Bad input: a value, a file or a rule's answer. The message says what to do.

    The command prints it as one line. Every other exception is a fault in the code, ours or yours,
    and keeps its traceback.

    >>> from tastemates import InputError, Parameters
    >>> try:
    ...     Parameters(leaders=0)
    ... except InputError as error:
    ...     print(error)
    leaders (L) must be a whole number from 1 to 1,000, not 0.
    """
