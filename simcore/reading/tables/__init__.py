"""Tables: text, workbooks and data frames."""
