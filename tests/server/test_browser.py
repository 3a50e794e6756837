"""Neo4j Browser on the local server, as a person meets it."""

import pytest
from playwright.sync_api import expect

from tcgraph import server
from tests.cli.calls import WARD, ask, run

PATIENCE_MS = 60_000


@pytest.mark.long
def test_the_printed_query_draws_the_journey_alone_and_nothing_is_sent_out(neo4j_home, browser):
    ask("load", WARD, "--name", "drawn")
    query = run("journey", "drawn", "jon", "lea", "--save").stdout.splitlines()[-1]
    page, outside = browser.new_page(), []
    page.route(lambda url: "//127.0.0.1:" not in url, lambda r: outside.append(r.request.url) or r.abort())
    page.goto(server.status().browser)
    page.get_by_test_id("username").fill("neo4j")
    page.get_by_test_id("password").fill(server.ensure_running().password)
    page.get_by_test_id("connect").click()
    expect(page.get_by_text('"maxHistory"')).to_be_visible(timeout=PATIENCE_MS)
    page.click("#monaco-main-editor")
    page.keyboard.insert_text(query)
    page.keyboard.press("Control+Enter")
    expect(page.locator("g.node")).to_have_count(5, timeout=PATIENCE_MS)
    # Browser would add the other labels a moment later.
    page.wait_for_timeout(3000)
    expect(page.locator("g.relationship")).to_have_text(["STEP"] * 4)
    assert outside == []
    ask("drop", "drawn", "--yes")
