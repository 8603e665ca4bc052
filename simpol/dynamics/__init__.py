"""The economy through time: transitions, welfare, aggregate shocks and Jacobians."""
