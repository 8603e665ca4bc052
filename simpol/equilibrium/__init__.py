"""The unknowns at which a model's equations hold: in a steady state, on a path, and to first order.

Nothing here names a variable or sees a grid's nodes. The equations come from ``model``, and the
households are any block that fills the protocol in ``protocol``.
"""
