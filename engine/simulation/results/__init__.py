"""From escape times to a survival curve with errors and fits. Start with `tally.py`, and then `curve.py`.

binning, tally                  escape times as histograms that add up exactly
error_bars, unsampled_weight    the estimate of P_e and its 95% interval at each time
injected                        the same from injected orbits, and the sea's share
exits, far_field                the share that leaves by each hole, and in each direction
lifetimes                       the mean and the median of the escape times
self_checks                     a weighted estimate, held against plain counts and against theory
fits/                           the escape rate, the power law and the plateau
"""
