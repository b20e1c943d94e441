"""A stand-in for a chat server, with or without a memory."""
