from collections import Counter
from typing import Any

from django.db import migrations, models

from apps.methods.folding import fold


def fold_usernames(apps: Any, schema_editor: Any) -> None:
    users, seen = apps.get_model("accounts", "User").objects, Counter[str]()
    for pk, username in list(users.order_by("pk").values_list("pk", "username")):
        folded = fold(username)
        users.filter(pk=pk).update(folded_username=folded, twin=seen[folded])
        seen[folded] += 1


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]

    operations = [
        # Restoring a backup of the earlier schema has dropped the index already.
        migrations.RunSQL(
            "DROP INDEX IF EXISTS username_unique_in_any_case",
            "CREATE UNIQUE INDEX username_unique_in_any_case ON accounts_user (LOWER(username))",
            state_operations=[migrations.RemoveConstraint("user", "username_unique_in_any_case")],
        ),
        migrations.AddField(
            "user", "folded_username", models.TextField(default="", editable=False)
        ),
        migrations.AddField("user", "twin", models.PositiveIntegerField(default=0, editable=False)),
        migrations.RunPython(fold_usernames, migrations.RunPython.noop),
        migrations.AddConstraint(
            "user",
            models.UniqueConstraint(
                fields=["folded_username", "twin"], name="folded_username_unique"
            ),
        ),
    ]
