"""One function for each algorithm, named as its id: `job(work, layers, options, settings) -> Result`.

Processing and the Python API both call these, and hold no logic of their own.
"""
