"""Users' tables: decoding, dates and numbers, places and series."""
