"""How the work runs: compiled kernels, threads, a second process, and progress."""
