"""What every other folder leans on. It knows nothing of spheres.

- ``errors``: the errors and warnings.
- ``provenance``: the account of how a file was read, which data and errors carry.
- ``checks``: argument checks, and the Interval of a valid range.
- ``units``: distances and durations that are typed with a unit. ``times``: those of observations, and dates.
- ``memory``: the memory budget.
- ``parallel``: threads, and the progress callback.
- ``blas``: holding BLAS to one thread meanwhile.
- ``work``: Work, which carries the threads, the budget and the progress through the library.
- ``seeds``: from a seed to each member's random stream.
- ``noise_map``: the interface of whatever turns noise into fields. ``embedding``: the report of how exact that is.
- ``helptext``: signatures that a person can read.
- ``atomic``: writing a file whole or not at all.
"""
