from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_folded_usernames"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="wants_mention_mail",
            field=models.BooleanField(default=True),
        ),
    ]
