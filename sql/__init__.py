"""The archive's migrations, views and macros."""
