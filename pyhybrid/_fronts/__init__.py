"""Several objectives: what a search for them is told, and the front that it gives."""
