"""Age heaping: a preference for some last digits of age. It is measured, tested and removed."""
