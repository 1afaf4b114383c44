import html
import re

from django.urls import reverse

from allocation import models
from allocation.services.database import editing
from allocation.services.storing import store_campus


def stored(inputs, name="Test"):
    campus = models.Campus.objects.create(name=name)
    with editing(campus):
        store_campus(campus, inputs)
    return campus


def url(name, campus, *arguments):
    return reverse(name, args=[campus.pk, *arguments])


def words_of(response):
    """The page as its reader sees it."""
    markup = re.sub(r"<script.*?</script>", "", response.text, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def run(client, campus, method="equal-risk", **fields):
    return client.post(url("campus", campus), {"method": method, **fields}, follow=True)


def edit_grid(client, campus, name, *edits):
    response = client.post(url(name, campus), {"edits": edits}, content_type="application/json")
    return response.json()["problems"]
