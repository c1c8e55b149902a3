from tests.app.conftest import late_start, make_api

__all__ = ["late_start", "make_api"]
