import html
import re

from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpResponse
from django.urls import reverse

from allocation import models
from allocation.services.storage.database import editing
from allocation.services.storage.storing import store_campus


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


def words_in_sight(response):
    """The page's main part, outside its tables, before anything is unfolded."""
    markup = "<main" + response.text.partition("<main")[2]
    markup = re.sub(r"<details(?![^>]* open)[^>]*>(.*?</summary>).*?</details>", r"\1", markup, flags=re.S)
    return words_of(HttpResponse(re.sub(r"<table.*?</table>", "", markup, flags=re.S)))


def run(client, campus, method="equal-risk", **fields):
    return client.post(url("campus", campus), {"method": method, **fields}, follow=True)


def edit_grid(client, campus, name, *edits):
    response = client.post(url(name, campus), {"edits": edits}, content_type="application/json")
    return response.json()["problems"]


class Import:
    """An import in progress, driven through its pages."""

    def __init__(self, client, campus, *files, address=None):
        self.client = client
        uploads = [
            SimpleUploadedFile(*(file if isinstance(file, tuple) else (file.name, file.read_bytes())))
            for file in files
        ]
        self.page = client.post(address or url("import", campus), {"uploads": uploads}, follow=True)
        self.path = self.page.request["PATH_INFO"]

    @property
    def words(self):
        return words_of(self.page)

    def open(self, path):
        self.page = self.client.get(path, follow=True)
        self.path = self.page.request["PATH_INFO"]
        return self

    def send(self, **changes):
        form = self.page.context["form"]
        shown = {field.name: field.value() for field in form if field.value() is not None}
        self.page = self.client.post(self.path, shown | changes, follow=True)
        return self

    def apply(self, **changes):
        assert not self.page.context["preview"]["problems"], self.words
        return self.send(apply=self.page.context["preview"]["token"], **changes)
