"""What is measured, one module each. A measure never sees who had which input."""
