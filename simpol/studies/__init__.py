"""What users ask for. Each study solves an economy many times, and gives error bars."""
