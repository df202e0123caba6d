"""What windkeep raises and warns with. The command line prints each as one line."""


class WindkeepError(Exception):
    """A problem that the user can mend. The message names its cause."""


class InputError(WindkeepError, ValueError):
    """A key, value or file that cannot be used."""


class WindkeepWarning(UserWarning):
    """The run goes on, but the user should know this before trusting it."""


def did_you_mean(word: str, known: list[str]) -> str:
    """A hint to append to a message, or nothing if no known word is close."""
    import difflib  # late, since every command imports this module

    close = difflib.get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]}?" if close else ""
