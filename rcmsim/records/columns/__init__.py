"""From cells to their meaning: the header, what each column is for, and its values."""
