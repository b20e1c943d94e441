"""What a column of text stands for: numbers, times, rounds, ranks and kinds."""
