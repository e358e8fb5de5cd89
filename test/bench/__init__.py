"""The benchmarks of `./dev bench`. A module with a function `run(bench)` is one."""
