from tests.api.console.conftest import browser, screens

__all__ = ["browser", "screens"]
