"""Files in: cut lists, stock, orders and scenarios."""
