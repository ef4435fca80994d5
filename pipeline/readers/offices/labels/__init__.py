"""What one label says, by its words and its numbers."""
