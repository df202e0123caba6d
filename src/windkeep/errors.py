"""What windkeep raises and warns with. The command line prints each as one line."""


class WindkeepError(Exception):
    """A problem that the user can mend. The message names its cause."""


class InputError(WindkeepError, ValueError):
    """A key, value or file that cannot be used."""


class WindkeepWarning(UserWarning):
    """The run goes on, but the user should know this before trusting it."""
