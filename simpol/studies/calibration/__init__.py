"""The parameters at which an economy meets its targets."""
