"""The asv suite. docs/benchmarks.md has the commands."""
