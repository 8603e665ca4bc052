"""All of the economics: preferences, income, the budget and the markets."""
