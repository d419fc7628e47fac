"""Parts lists: from the bytes of a CSV, TSV or XLSX file to rows of plain data."""
