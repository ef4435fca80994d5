"""One unpacked file as text, sheets or data cubes. Each form is computed once, when it is first needed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.archives import is_workbook
from lexisdb.pipeline.readers.formats.cube import Cube
from lexisdb.pipeline.readers.formats.grid import TextGrid, text_grid
from lexisdb.pipeline.readers.formats.jsonstat import jsonstat_cubes
from lexisdb.pipeline.readers.formats.pcaxis import declared_encoding, pcaxis_cubes
from lexisdb.pipeline.readers.formats.text import decode_text
from lexisdb.pipeline.readers.formats.workbooks import sheet_grids
from lexisdb.pipeline.readers.offices.profile import ReadingProfile, parse_profile
from lexisdb.pipeline.readers.reading import ReadOptions

_DECIMAL_MARKS: Final = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class Document:
    """Errors raised here, and by readers, leave out the file's name: `read_file` puts it in front."""

    name: str
    content: bytes
    options: ReadOptions

    @cached_property
    def profile(self) -> ReadingProfile:
        return parse_profile(self.options.profile)

    @cached_property
    def supplied(self) -> dict[str, str]:
        """What the profile and then --set gave, with the keys in lower case."""
        settings = {"decimal": self.profile.decimal, "encoding": self.profile.encoding}
        given = self.profile.supplied | {key: value for key, value in settings.items() if value}
        return given | {key.strip().lower(): value.strip() for key, value in self.options.supplied.items()}

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if the user named it."""
        name = self.supplied.get("decimal")
        if name is not None and name.lower() not in _DECIMAL_MARKS:
            raise InputError(f"--set decimal={name} is not understood. Use decimal=point or decimal=comma.")
        return None if name is None else _DECIMAL_MARKS[name.lower()]

    @cached_property
    def is_workbook(self) -> bool:
        return is_workbook(self.content)

    @cached_property
    def decoded(self) -> tuple[str, str]:
        """A text file's text, and its encoding."""
        return decode_text(self.content, self.supplied.get("encoding") or declared_encoding(self.content))

    @cached_property
    def text(self) -> str:
        """Empty for a workbook."""
        return "" if self.is_workbook else self.decoded[0]

    @cached_property
    def cubes(self) -> list[Cube]:
        """The datasets of a JSON-stat or PC-Axis file; none for any other."""
        return jsonstat_cubes(self.text) or pcaxis_cubes(self.text)

    @cached_property
    def grids(self) -> list[TextGrid]:
        """A workbook's sheets that are not empty, or a delimited text as one grid; none for a file of cubes."""
        if self.is_workbook:
            return sheet_grids(self.content)
        return [] if self.cubes else [text_grid(self.text)]
