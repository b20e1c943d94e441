"""From the claims of each look to one result, with its JSON and its evidence."""
