"""Files of every layout, read into cells."""
