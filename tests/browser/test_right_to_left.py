from playwright.sync_api import expect

from tests.browser.steps import cell, save_grid, settle
from tests.reports.right_to_left import ARABIC, AS_SEEN, HEBREW, NAMES, SENTENCE, campus, marked
from tests.web.helpers import run, stored, url

LEFT_TO_RIGHT = r"""element => {
  const letters = [], range = new Range(), walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode());) {
    for (let at = 0; at < node.length; at++) {
      range.setStart(node, at);
      range.setEnd(node, at + 1);
      const { left, width } = range.getBoundingClientRect();
      if (width) letters.push([left, node.data[at]]);
    }
  }
  return letters.sort((a, b) => a[0] - b[0]).map(([, letter]) => letter).join("").replace(/[\u2067\u2069]/g, "");
}"""
ADD = "textContent => document.body.append(Object.assign(document.createElement('p'), {id: 'new', textContent}))"


def seen(locator):
    return locator.evaluate(LEFT_TO_RIGHT)


def test_numbers_keep_their_order_in_what_the_server_and_the_scripts_write(page, site, admin_client):
    record = stored(campus(), SENTENCE)
    run(admin_client, record)
    site(url("campus", record))
    assert AS_SEEN in seen(page.locator("h1"))
    page.evaluate(ADD, marked("; ".join(NAMES), "", ""))
    assert page.locator("#new").text_content() == marked("; ".join(NAMES))

    site(url("run_risk", record, 1))
    labels = page.locator(".chart .legendtext")
    expect(labels).to_have_count(2)
    assert {seen(each) for each in labels.all()} == {f"{name[::-1]} (Staff)" for name in (HEBREW, ARABIC)}
    assert all("\u2067" in text for text in labels.all_text_contents())

    site(url("run_map", record, 1))
    expect(page.locator(".place-label").first).to_be_visible()
    assert set(page.locator(".place-label").all_text_contents()) == {
        marked(f"‹{name}›") for name in (HEBREW, ARABIC)
    }


def test_values_and_what_is_copied_stay_as_typed(page, site):
    record = stored(campus(), SENTENCE)
    record.notes = SENTENCE
    record.save()
    site(url("campus_settings", record))
    assert page.get_by_label("Name").input_value() == page.get_by_label("Notes").input_value() == SENTENCE
    page.locator(".campus-name").select_text()
    page.keyboard.press("Control+C")
    assert page.evaluate("navigator.clipboard.readText()").strip() == SENTENCE

    site(url("lots", record))
    cell(page, HEBREW, "Staff").fill("101")
    save_grid(page)
    assert set(record.lots.values_list("name", "sections__spaces")) == {(HEBREW, 101), (ARABIC, 60)}


def test_a_page_without_such_names_is_not_watched(page, site, example):
    site(url("campus", example))
    page.evaluate(ADD, SENTENCE)
    settle(page)
    assert page.locator("#new").text_content() == SENTENCE
    assert seen(page.locator("#new")) != AS_SEEN  # which is what the others would see without the isolates
