import pytest


@pytest.fixture(autouse=True)
def _shop_of_the_test(tmp_path, monkeypatch):
    monkeypatch.setenv("SAWFLOOR_SHOP", str(tmp_path / "shop.sqlite"))
