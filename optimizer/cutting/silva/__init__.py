"""The methods of Elsa Silva's thesis: the one-cut model, Gilmore and Gomory's method, and SearchCol."""
