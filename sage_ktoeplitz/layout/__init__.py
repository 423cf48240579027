"""
Where a matrix's entries lie, at any bandwidth. Nothing here imports Sage.

``layout`` holds a matrix as periodic segments, and ``pattern`` what the user gave, from which that
is derived. ``entrywise`` adds, multiplies and compares layouts, ``reshaping`` cuts and joins them,
and ``products`` has the long products that a fold forms.
"""
