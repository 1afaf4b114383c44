"""Twenty users at once, against a server on loopback. Each does a fixed, small amount of work."""

import html
import json
import re
from concurrent.futures import ThreadPoolExecutor

from tests.visitor import PASSWORD, Visitor

USERS, MOST_TRIES = 20, 60
CAMPUS = "/campuses/1/"


class User(Visitor):
    def get(self, *arguments, **options):
        response = super().get(*arguments, **options)
        assert response.status == 200, (arguments[0], response.status)
        return response

    def grid(self, name):
        return json.loads(
            re.search(r'id="grid-data".*?>(.*?)</script>', self.get(f"{CAMPUS}{name}/").text)[1]
        )

    def add_to_cell(self, name, row, column, amount):
        """Reads, adds and saves, starting again from the other's value after each conflict."""
        grid = self.grid(name)
        place, value = [grid["rows"][row][0], grid["columns"][column][0]], grid["cells"][row][column]
        for _ in range(MOST_TRIES):
            body = json.dumps({"edits": [[*place, str(int(value) + amount), value]]}).encode()
            if not (problems := json.loads(self.post(f"{CAMPUS}{name}/", body).text)["problems"]):
                return
            value = problems[0]["current"]
        raise AssertionError("never got a turn")

    def sign_the_notes(self, word):
        for _ in range(MOST_TRIES):
            seen = html.unescape(
                re.search(r'name="seen" value="(.*?)"', self.get(f"{CAMPUS}settings/").text)[1]
            )
            form = {
                "name": "W",
                "unit": "m",
                "detour_factor": 1.35,
                "notes": f"{json.loads(seen)['notes']} {word}",
            }
            if "Not saved" not in self.post(f"{CAMPUS}settings/", seen=seen, **form).text:
                return
        raise AssertionError("never got a turn")


def test_twenty_users_editing_and_running_lose_nothing(installation):
    server = installation.serve(DJANGO_SETTINGS_MODULE="tests.quick_passwords")
    admin = User(server.url)
    admin.set_up(server)
    admin.post("/campuses/example/")
    before = admin.grid("distances")["cells"]
    links = [
        re.search(r'id="link" value="(.*?)"', admin.post(f"{CAMPUS}access/", note=n, role=2).text)[1]
        for n in range(USERS)
    ]

    def work(number):
        user = User(server.url)
        user.get(links[number])
        user.post(links[number], username=f"user{number}", password1=PASSWORD, password2=PASSWORD)
        user.add_to_cell("distances", number % 12, number // 12, 1000)
        # Powers of two, so that no two users can arrive at one value and look like agreement.
        user.add_to_cell("distances", 11, 5, 2**number // 2)
        assert "All 1,290 people" in user.post(CAMPUS, method="equal-risk").text
        user.sign_the_notes(f"<{number}>")

    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(work, range(USERS)))

    after = admin.grid("distances")["cells"]
    assert {int(after[n % 12][n // 12]) - int(before[n % 12][n // 12]) for n in range(USERS)} == {1000}
    assert int(after[11][5]) - int(before[11][5]) == 2**19 - 1
    assert sorted(map(int, re.findall(r"&lt;(\d+)&gt;", admin.get(CAMPUS).text))) == list(range(USERS))
    assert sorted(map(int, re.findall(r">Run (\d+)<", admin.get(f"{CAMPUS}runs/").text))) == list(
        range(1, USERS + 1)
    )
    assert " ERROR " not in server.output
