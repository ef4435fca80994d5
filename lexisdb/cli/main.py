"""The command `lexisdb`. Each module of `commands` is one of its commands, and imports what it needs when run."""

import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from lexisdb.cli import commands
from lexisdb.cli.output import log
from lexisdb.errors import LexisError


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        command.name = cmd_name
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LexisError as error:
            message, status = f"Error: {error}", 2
        except KeyboardInterrupt:
            message, status = "Interrupted. The database holds its last complete release.", 130
        except BrokenPipeError:
            # The reader, such as head, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(0)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            message, status = (
                f"Error: {place}{error.strerror or error}. Check the path, its permissions and free space.",
                2,
            )
        log(message)
        sys.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="lexisdb")
def main() -> None:
    """Counts of population, births, deaths, marriages and divorces in; comparable life tables and indicators out.

    \b
    Start with:
      lexisdb demo
      lexisdb run examples/finland-1966.csv
      lexisdb query "select * from indicators"
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
