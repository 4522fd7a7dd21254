"""`python -m benchmarks` measures the speed targets. docs/speed.md has the method."""
