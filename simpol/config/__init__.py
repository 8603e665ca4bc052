"""The config: read once, validated up front, typed and frozen."""
