"""What a flow works with: its settings, its transaction, the states of the tables, and its summary."""
