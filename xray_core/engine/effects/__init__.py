"""How much an input changes a number, such as a price."""
