"""Complete real tables are damaged in ordinary ways, and their figures are compared with the undamaged ones."""
