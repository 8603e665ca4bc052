"""Results as labelled Datasets, and Datasets as NetCDF files."""
