"""Silva's thesis: the one-cut model, Gilmore and Gomory's method, SearchCol, and cutting with lot sizing."""
