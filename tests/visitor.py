"""A visitor without a browser, for servers in other processes."""

import re
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, HTTPRedirectHandler, ProxyHandler, Request, build_opener

PASSWORD = "a long enough phrase"


class StayPut(HTTPRedirectHandler):
    def redirect_request(self, *arguments):
        return None


class Visitor:
    def __init__(self, url, follow=True):
        self.url, self.cookies = url, CookieJar()
        self.opener = build_opener(
            ProxyHandler({}), HTTPCookieProcessor(self.cookies), *[] if follow else [StayPut]
        )

    def get(self, path, body=None, headers=None):
        try:
            response = self.opener.open(Request(urljoin(self.url, path), body, headers or {}), timeout=90)
        except HTTPError as error:
            response = error
        with response:
            response.content = response.read()
        response.text = response.content.decode(errors="replace")
        return response

    def post(self, path, body=None, **fields):
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        return self.get(path, body or urlencode(fields).encode(), {"X-CSRFToken": token})

    def set_up(self, server):
        link = server.wait_for_output(r"http://\S+/setup/\w+/")
        self.get(link)
        return self.post(link, username="admin", password1=PASSWORD, password2=PASSWORD)

    def run_example(self):
        overview = self.post("/campuses/example/")
        return self.post(overview.url, method="published")

    def static_files(self, page):
        return re.findall(r'(?:src|href)="(/static/[^"]+)"', page.text)
