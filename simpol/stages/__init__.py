"""One module for each rule of the workflow: read, call, write.

``exchange`` and ``execution`` are what they share.
"""
