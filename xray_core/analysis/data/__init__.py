"""What is analysed: the tables of a study or of a person, and the rows that are tested together."""
