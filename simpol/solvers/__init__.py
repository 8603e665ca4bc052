"""From a model to its policy, distribution and prices."""
