"""All of the economics, and no method of solution.

An economy is a block of households, which turns the keys of the economy into named means, and one
function of equations (``model``):

    F(x, dx/dt, means, parameters) = 0.

To read it, start with ``budget`` and ``household``, and go on to ``markets`` and ``government``.
"""
