"""The one reader under every kind of data: text and workbooks, headings, dates and numbers."""
