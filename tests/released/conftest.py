from tests.app.conftest import make_api

__all__ = ["make_api"]
