"""The pages, workbook and data files of one plan."""
