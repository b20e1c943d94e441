"""A study on disk: its database, its stored pages and its migrations."""
