"""The compiled search. Numba's cache notices a change only in the file of the kernel that is called,
so delete this folder's `__pycache__` after editing a kernel that others call.
"""
