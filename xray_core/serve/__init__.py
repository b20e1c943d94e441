"""The local API behind the browser extension, and the extension itself."""
