import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('allocation', '0009_opening_weeks'),
    ]

    operations = [
        migrations.AddField(
            model_name='permittype',
            name='fallback',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='fallback_of', to='allocation.permittype'),
        ),
        migrations.AddField(
            model_name='permittype',
            name='wanted',
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='person',
            name='choices',
            field=models.TextField(blank=True, default=''),
        ),
        migrations.AddField(
            model_name='person',
            name='current_type',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='holders', to='allocation.permittype'),
        ),
        migrations.AddField(
            model_name='person',
            name='priority',
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='run',
            name='by_choice',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='run',
            name='rehouse',
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name='person',
            name='building',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='people', to='allocation.building'),
        ),
    ]
