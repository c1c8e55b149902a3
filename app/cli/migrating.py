"""`districter migrate`, which `serve` also does as it starts."""

from alembic.util import CommandError
from sqlalchemy.exc import DatabaseError

from app.settings import Settings, SetupError
from app.store.database import Database


def migrate_database(settings: Settings) -> None:
    database = Database(settings.database)
    try:
        database.migrate()
    except DatabaseError as error:
        raise SetupError(
            f"The database {settings.database!r} cannot be used: {error.orig}"
        ) from None
    except CommandError as error:
        raise SetupError(
            f"The database is from a later version; upgrade Districter. {error}"
        ) from None
    finally:
        database.engine.dispose()
