"""The command line. Internal: only the commands are public."""
