"""Replies as NumPy arrays. A number that does not exist, such as S in a closed channel, is NaN."""
