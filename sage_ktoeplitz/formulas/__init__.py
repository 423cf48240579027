"""The mathematics, on anything with ``+``, ``-`` and ``*``. Nothing here imports Sage."""
