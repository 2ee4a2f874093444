"""The loop over periods, the orders that arrive in it, and what is refused before it starts."""
