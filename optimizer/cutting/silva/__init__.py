"""The methods of Silva's thesis: the one-cut model, Gilmore and Gomory's method, and SearchCol."""
