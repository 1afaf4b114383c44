from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('allocation', '0012_building_codes'),
    ]

    operations = [
        migrations.AddField(
            model_name='permittype',
            name='is_guess',
            field=models.BooleanField(default=False),
        ),
    ]
