"""Grids, generators and linear algebra, with no economics."""
