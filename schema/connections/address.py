"""Where a database is, and how to name it without its password."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from lexisdb.errors import DatabaseError


@dataclass(frozen=True)
class Address:
    """`path` is a SQLite file's, and None for PostgreSQL."""

    name: str
    url: URL = field(repr=False)
    path: Path | None

    @classmethod
    def parse(cls, db: str | os.PathLike[str]) -> Self:
        text = os.fspath(db)
        if re.search(r"\b(password|dbname)\s*=", text) and "://" not in text:
            raise DatabaseError(
                "Give the database as a URL, such as postgresql://user@host/lexisdb, or as a file path."
            )
        if "://" not in text:
            return cls._of_file(text)
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise DatabaseError(
                "The database URL is not valid. Write it like postgresql://user@host/lexisdb."
            ) from None
        if url.get_backend_name() == "sqlite":
            return cls._of_file(url.database or "")
        if url.get_backend_name() not in ("postgresql", "postgres"):
            raise DatabaseError(f"lexisdb runs on SQLite and PostgreSQL, not on {url.get_backend_name()}.")
        if "@" in f"{url.host}{url.database}":
            raise DatabaseError("The database URL has more than one @. Write an @ in the password as %40.")
        shown = url.difference_update_query(["password", "sslpassword"]).render_as_string(hide_password=True)
        return cls(shown, url.set(drivername="postgresql+psycopg"), None)

    @classmethod
    def _of_file(cls, name: str) -> Self:
        if name in ("", ":memory:"):
            raise DatabaseError("A database in memory would keep nothing. Name a file, or use run --dry-run.")
        return cls(name, URL.create("sqlite"), Path(name).expanduser().absolute())

    def hide_password(self, message: str) -> str:
        for secret in (self.url.password, self.url.query.get("password")):
            if isinstance(secret, str) and secret:
                message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return message
