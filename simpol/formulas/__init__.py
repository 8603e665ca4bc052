"""The language of the user's formulas. It knows arithmetic, and no economics.

A formula is data. ``parsing`` turns its text into a tree of numbers, names and a few operations,
and ``tree`` works out the tree's value. No part of it is ever run as Python.
"""
