"""A simulated collection whose true rates are known. Internal."""
