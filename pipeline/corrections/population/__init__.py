"""The population by single age on 1 January and 31 December."""
