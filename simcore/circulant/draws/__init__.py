"""What happens for every draw, before and after the roots.

- ``dealing``: step 4, with the noise dealt by place, so that a seed gives the same picture on any grid.
- ``synthesis``: the end of step 5, from coefficients to fields. ``folding``: the same on unequal rings.
"""
