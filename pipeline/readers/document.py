"""One unpacked file, in the forms that readers look at. Each form is made when first asked for, and once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.grid import Grid, text_grid
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.readers.text import decode

_DECIMAL_MARKS: Final = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class Document:
    """Errors raised here, and by readers, leave out the file's name: `read_file` puts it in front."""

    name: str
    content: bytes
    options: ReadOptions

    @cached_property
    def supplied(self) -> dict[str, str]:
        """What --set gave, with its keys in lower case."""
        return {key.strip().lower(): value.strip() for key, value in self.options.supplied.items()}

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if the user named it."""
        name = self.supplied.get("decimal")
        if name is not None and name.lower() not in _DECIMAL_MARKS:
            raise InputError(f"--set decimal={name} is not understood. Use decimal=point or decimal=comma.")
        return None if name is None else _DECIMAL_MARKS[name.lower()]

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.supplied.get("encoding"))[0]

    @cached_property
    def grids(self) -> list[Grid]:
        return [text_grid(self.text)]
