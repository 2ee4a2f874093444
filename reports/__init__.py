"""Files out: drawings, print sheets, labels, tables and saw programs."""
