"""Which jobs a config asks for, which are out of date, and how they run."""
