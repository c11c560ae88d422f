"""Speed and memory, measured beside the floor and the peers: `python -m benchmarks`."""
