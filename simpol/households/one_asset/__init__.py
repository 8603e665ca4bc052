"""Households who save in one asset: their HJB and FPK equations, on a grid of wealth."""
