"""The processes that run jobs: embedded ones that poll the database, and Celery's."""
