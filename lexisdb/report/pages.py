"""Templates, and the scripts and styles that they load."""

from importlib.resources import files
from typing import Any, Final

from jinja2 import Environment, PackageLoader, StrictUndefined

from lexisdb.pipeline.messages import count_with_noun, year_ranges
from lexisdb.report.chart_data import QUALITIES
from lexisdb.report.folder import Draft, release_page

JSON_OPTIONS: Final[dict[str, Any]] = {"separators": (",", ":"), "allow_nan": False}


class Pages:
    """`shared` is given to every template."""

    def __init__(self, draft: Draft, **shared: Any) -> None:
        self._draft = draft
        self._templates = Environment(
            loader=PackageLoader("lexisdb.report"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.policies["json.dumps_kwargs"] = JSON_OPTIONS
        self._templates.filters |= {
            "spans": lambda years: year_ranges(years).replace("-", "\N{EN DASH}"),
            "counted": count_with_noun,
            "words": lambda name: name.replace("_", " "),
            "number": lambda value, decimals=0: f"{value:,.{decimals}f}".replace("-", "\N{MINUS SIGN}"),
            "release_page": release_page,
        }
        static = [*(files("lexisdb.report") / "static").iterdir(), files("plotly") / "package_data" / "plotly.min.js"]
        assets = {
            file.name: draft.asset(file.name, file.read_text(encoding="utf-8"))
            for file in static
            if file.name.endswith((".js", ".css"))
        }
        self._shared = shared | {"assets": assets, "qualities": QUALITIES}

    def write(self, name: str, template: str, **values: Any) -> None:
        self._draft.write(name, self._templates.get_template(template).render(self._shared | values, page=name))
