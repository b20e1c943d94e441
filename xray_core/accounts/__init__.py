"""One account on one site: its handle, session, pace and profile, over HTTP or in a browser."""
