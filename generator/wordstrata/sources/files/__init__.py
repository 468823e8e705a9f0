"""Finds input files and reads them as text, tables or XML, whatever they are about.

`finding` locates files and opens archives, `text` decodes them, and `rows` reads any kind of table.
`rewriting` writes a table back with some labels changed.
"""
