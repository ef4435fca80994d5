"""The versioned SQL store. Internal: the views are the public face of this package."""
