"""How earlier releases read a table of points, for resuming the sweeps that they began. Nothing else uses it.

A reading is taken only if it gives the file's digest. So this code checks nothing, and its faults stay.
"""
