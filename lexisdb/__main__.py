"""`python -m lexisdb` is the command `lexisdb`."""

from lexisdb.cli.main import main

if __name__ == "__main__":
    main(prog_name="lexisdb")
