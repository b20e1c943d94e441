"""From observations to a result: data -> measures -> designs -> claims -> checks -> results."""
