"""The steps of :func:`read_series`, in order. Start with cells.py, and then table.py.

cells, workbook        text or an xlsx file to rows of cells
table, wide, headers   the table among the rows, and what its columns are called
times, dates, weeks    the column of times
numerals               numbers, with either decimal mark
repeats, overlaps      several rows for one time, and those that a sum would count twice
suspicions             what is worth a warning

pandas is given the finished table only: its readers guess in silence where a file can be read in
two ways, and cannot name the line of a cell at fault.
"""
