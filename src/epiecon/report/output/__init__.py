"""Pages as files: HTML, pictures and spreadsheets."""
