"""Results that are named beforehand: registered questions, and the results of an earlier study."""
