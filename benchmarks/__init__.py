"""Speed measurements. `python -m benchmarks` runs them all."""

from allocation.runtime import tune_runtime

tune_runtime()  # as the command does
