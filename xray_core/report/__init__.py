"""The result in words and pictures."""
