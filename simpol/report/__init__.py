"""Figures, tables and the page, made from artifacts."""
