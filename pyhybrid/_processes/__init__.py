"""Programs that can be ended together with every process that they start."""
