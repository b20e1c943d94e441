"""Lists of inputs or accounts, typed by a person or exported by a program."""
