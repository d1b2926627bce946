"""What outlasts a process: checkpoints, pickles and the log of evaluations."""
