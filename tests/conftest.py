import sys

import pytest

MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True, scope="session")
def _store_of_the_session(tmp_path_factory):
    """Fixtures that outlive one test must not reach the user's own store either."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SAWFLOOR_STORE", str(tmp_path_factory.mktemp("store") / "runs.sqlite"))
        yield


@pytest.fixture(autouse=True)
def _store_of_the_test(_store_of_the_session, tmp_path_factory, monkeypatch, request):
    folder = tmp_path_factory.getbasetemp() / f"store-{id(request.node)}"
    monkeypatch.setenv("SAWFLOOR_STORE", str(folder / "runs.sqlite"))
    monkeypatch.setenv("SAWFLOOR_MAPPINGS", str(folder / "mappings"))


@pytest.fixture(autouse=True)
def _main_module_restored(monkeypatch):
    """Streamlit's AppTest leaves its script as `__main__`, which every process spawned later would run."""
    monkeypatch.setitem(sys.modules, "__main__", MAIN)
