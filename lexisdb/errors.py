"""Errors that a user can correct. Each message names the place, the cause and the remedy."""


class LexisError(Exception):
    """The base class of every error that lexisdb raises for a cause outside its own code.

    Its message names the place, the cause and the remedy. The command line prints it and exits with status 2.
    """


class InputError(LexisError):
    """A file or an argument is not valid.

    `run` raises it only if no file can be opened. It reports a file with invalid content in its `Summary`.
    """


class NoCountsError(InputError):
    """A file holds no counts (notes, a publisher's rates or life tables). Skipped when met in a folder."""


class SettingsError(LexisError):
    """The settings file or a profile cannot be read, or has an unknown key or an invalid value."""


class DatabaseError(LexisError):
    """The database cannot be opened, read or written, or is not one that this version of lexisdb knows."""


class DatabaseUnavailableError(DatabaseError):
    """The database cannot be reached, is busy or is full: the same call may succeed later."""


class QueryError(LexisError):
    """A query is not valid, tries to write, or asks for a release that does not exist."""
