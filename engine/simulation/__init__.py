"""Monte Carlo estimates of the survival probability P_e(t) of an open table.

Start with `experiment.py`, which numbers the particles and hands them to a method:

    uniform.py      plain Monte Carlo, in which each initial condition counts once
    injection.py    the same for a sea whose islands no formula knows, from orbits that come in through the holes
    islands.py      the particles of a run of all starts that fall in a known island
    tail/           importance sampling and multilevel splitting, for the rare orbits that survive for long
    shares/         which families of periodic orbits hold the survivors, by the tail method's samples
    flights/        escape times from the vector kernels, for each method
    results/        tallies that add up exactly, and the curve, error bars and fits that are read from them

`starts` says which initial conditions count: those of the sea, or all of them.
`options` says which options go together, and `transmissions` injects through each hole in turn.
`batches` spreads a run over threads or workers, and `time_grid` has the times at which survivors are counted.
`escapes` gives each particle's own result, for the user's initial conditions, and `particles` for an experiment's.
`survivors` finds initial conditions that outlast a given time, and `correlation` is for the closed table.
"""
