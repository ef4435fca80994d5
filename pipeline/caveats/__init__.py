"""The caveats of each figure: the names of the doubts on the counts that it is computed from.

A doubt is put on tables (`doubts`), follows their lineage to each year's corrected counts (`doubted_counts`), and
reaches the indicators that use those counts (`inputs`, `column`).
"""
