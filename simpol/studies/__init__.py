"""What solves an economy many times: calibration, and the points of a sweep."""
