"""Files that come from outside or go there: downloads, the template for offices, and exports."""
