def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None
