"""Alembic's entry point. It works on the connection, and in the transaction, of `versions.upgrade`."""

from alembic import context

from lexisdb.schema.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata, transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
