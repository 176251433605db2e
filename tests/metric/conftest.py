import pytest


def pytest_itemcollected(item):
    """Nearly every program here gets the notice that its rules choose per binding."""
    item.add_marker(pytest.mark.filterwarnings("ignore::coalesce.errors.Notice"))
