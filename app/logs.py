"""One log format for the API and the workers."""

import logging


def set_up_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.INFO)
    for chatty in ("alembic", "numba"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
