"""Large runs: scenario and run files, sweeps and clusters."""
