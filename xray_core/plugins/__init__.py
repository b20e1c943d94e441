"""The hooks that a service implements, how services are found, and their options."""
