"""Every method as a plain function on arrays. What each module's `__all__` lists is public."""
