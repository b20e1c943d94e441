"""From tested numbers to claims, under one error budget each for outputs, prices and effects."""
