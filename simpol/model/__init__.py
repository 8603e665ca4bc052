"""Households, firms and closed forms, with no grid."""
