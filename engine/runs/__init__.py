"""Large runs: scenario and run files, sweeps and clusters. Start with `driver.py`, which has the three ways in.

scenario, run, sweep, grid              what is to be simulated, and the result so far
files, envelope, text, spreadsheet      the formats: TOML, JSON with a checksum, and CSV
particle_file                           a row of CSV for each particle, written as a run goes
saving, locking, paths                  writing so that neither a crash nor a second run loses work
workers, cluster, handshake             where batches are simulated: on threads, or with Dask
"""
