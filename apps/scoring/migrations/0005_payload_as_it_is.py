from typing import Any

from django.db import migrations


def store_uncompressed(apps: Any, editor: Any) -> None:
    """PostgreSQL would spend a third of a scoring run on compressing its result."""
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE scoring_payload ALTER COLUMN data SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("scoring", "0004_profiles")]

    operations = [migrations.RunPython(store_uncompressed, migrations.RunPython.noop)]
