"""Keep numerical libraries to one thread."""

from importlib import import_module

from threadpoolctl import threadpool_limits


def one_thread() -> threadpool_limits:
    """Return a context in which BLAS has one thread.

    Workers then do not crowd each other, and sums, whose last digits depend on the number of threads,
    are the same wherever they are made.
    """
    import_module("scipy.linalg")  # it brings a BLAS of its own, which cannot be limited before it loads
    return threadpool_limits(1)
