"""How an error bar is made."""
