"""The server and the targeting model behind every plugin's stand-in site."""
