"""Errors that a user can mend. Each message names the place, the cause and the remedy."""


class LexisError(Exception):
    """Base of every error that lexisdb raises for a cause outside its own code."""


class InputError(LexisError):
    """A file or an argument cannot be read as it is."""


class NoCountsError(InputError):
    """A file holds no counts (notes, a publisher's rates or life tables). Skipped when met in a folder."""


class SettingsError(LexisError):
    """The settings or a profile are not valid."""


class DatabaseError(LexisError):
    """The database cannot be opened, read or written."""


class DatabaseUnavailableError(DatabaseError):
    """The database is out of reach or busy: the same call may succeed later."""


class QueryError(LexisError):
    """A query is not valid, or tries to write."""
