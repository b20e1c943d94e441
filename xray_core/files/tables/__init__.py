"""Tables as text, whatever holds them: a text file, a workbook, JSON Lines, Parquet or a frame."""
