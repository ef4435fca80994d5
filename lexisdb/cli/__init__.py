"""The command line. Internal: the commands are its public face."""
