"""A short run in Firefox and WebKit, over file://. Chromium has the full one."""

import json

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from browser.driving import one_page_of_each_kind
from browser.other_browsers import missing_for, start
from small_studies import rows_of, write_study
from support import read_table
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config


@pytest.fixture(params=["firefox", "webkit"])
def driver(request, tmp_path):
    if missing := missing_for(request.param):
        pytest.skip(f"{' and '.join(missing)} not found: see docs/development.md")
    with start(request.param, tmp_path / "home") as started:
        yield started


def until(driver, condition):
    return WebDriverWait(driver, 60, 0.1).until(lambda _: condition())


def find(driver, selector):
    return until(driver, lambda: driver.find_element(By.CSS_SELECTOR, selector))


def open_page(driver, file):
    driver.get(file.as_uri())
    find(driver, "main[data-ready], main:not([data-page]), #failure:not([hidden])")
    assert find(driver, "#failure").text == "", file.name


def test_each_kind_of_page_is_drawn(driver, demo_site):
    drawn = 0
    for file in one_page_of_each_kind(demo_site):
        open_page(driver, file)
        count = "return document.querySelectorAll('.vega-embed :is(canvas, svg.marks)').length"
        charts = driver.execute_script(count)
        assert bool(charts) == ("static/vega.js" in file.read_text("utf-8")), file.name
        drawn += charts
    assert drawn > 15


def test_a_packet_keeps_its_work_and_takes_it_to_merge(driver, tmp_path):
    config = load_config(write_study(tmp_path / "study", rows_of()))
    packet = write_packet(config, tmp_path / "review.html")
    open_page(driver, packet)
    find(driver, "#annotator").send_keys("Åsa", Keys.ENTER)
    find(driver, "#search").send_keys("003")
    find(driver, "#card textarea").send_keys("a shore")
    find(driver, "#card form input").send_keys("slope", Keys.ENTER)
    until(driver, lambda: "slope" in find(driver, "#message").text)

    driver.get("about:blank")
    open_page(driver, packet)
    assert not find(driver, "#unsaved").is_displayed()
    assert find(driver, "#annotator").get_property("value") == "Åsa"
    find(driver, "#download-json").click()
    downloads = tmp_path / "home" / "Downloads"
    file = until(
        driver, lambda: next((it for it in downloads.glob("*.json") if it.stat().st_size), None)
    )
    assert json.loads(file.read_text("utf-8"))["annotator"] == "Åsa"
    merge(config, [file], tmp_path / "merged")
    (row,) = read_table(tmp_path / "merged" / "corrections.csv")
    assert (row["old"], row["new"], row["comment"]) == ("river", "slope", "a shore")

    driver.execute_script("localStorage.clear()")
    driver.get("about:blank")
    open_page(driver, packet)
    driver.execute_script("document.getElementById('file').hidden = false")
    find(driver, "#file").send_keys(str(file))
    until(driver, lambda: "Loaded 1 decision by Åsa" in find(driver, "#message").text)
