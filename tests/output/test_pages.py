import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import core_matcher
from core_matcher.auditing.audit import audit_pairs
from core_matcher.model.assemble import assemble
from core_matcher.model.pairs import Pairs
from core_matcher.model.scores import Scores, Weighted
from core_matcher.model.venue import Notice
from core_matcher.output import charts, pages
from tests.four_papers import PRCORE, SCORES, TPMS, four_papers

MARKUP = [
    "</td><b>a</b>",
    "<img src=x onerror=\"document.title='ran'\">",
    "<script>alert(1)</script>",
    "{{ 7*7 }}",
]


class Page(HTMLParser):
    """The tags and links of a page, and its text by section."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self._words, self._section = set(), [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        for section in {"all", self._section}:
            self._words.setdefault(section, []).extend(data.split())

    def __getitem__(self, section):
        return " ".join(self._words[section])


def page_of(venue, solver="PRCore"):
    return Page(pages.of_result(core_matcher.match(venue, solver), None))


def marked_up_result():
    venue = four_papers(MARKUP, MARKUP, warnings=[Notice("odd", "<b>an odd id</b>")])
    return core_matcher.match(venue, "PRCore")


def assert_inert(page):
    assert not page.tags & {"script", "img", "b", "link", "iframe"}
    assert all(link.startswith("#") for link in page.links)
    assert all(text in page["all"] for text in MARKUP)


def test_the_page_of_a_result():
    page = page_of(four_papers())
    assert "Confidential" in page["all"]
    assert page["verdict"].startswith("In the core")
    assert "keeps 84.61%" in page["verdict"]
    assert "2 papers could gain 0.200 or more on each no reason to leave now A, B" in page["communities"]
    assert "a 0.400 0.600 0.600" in page["communities"]
    assert re.search(r"gain: 2 .* a 0.400 0.600 \+0.200 .* lose: 2 .* c 0.900 0.500 -0.400", page["moves"])
    assert "the authors of a, b could raise each of these papers by 0.200" in page["verdict"]
    assert "reviewers a paper: 1 · minimum load: 0 · maximum load: 1" in page["all"]
    assert (
        "PRCore 0.500 0.500 0.500 0.500 0.600 TPMS baseline 0.400 0.400 0.400 0.400 0.900" in page["scores"]
    )
    assert page["scores"].endswith("c 0.900 0.500 D d 0.900 0.500 C a 0.400 0.600 B b 0.400 0.600 A")
    assert "2 pairs" in page["mutual"]
    assert "A and B" in page["mutual"]


def test_a_blocked_assignment_names_its_community():
    page = page_of(four_papers(), "TPMS")
    assert page["verdict"].startswith("Blocked")
    assert "a 0.400 0.600 +0.200 B" in page["blocking"]
    assert "PRCorePlus looks for an assignment in the core" in page["verdict"]


def test_an_empty_core_comes_with_advice():
    # A and B prefer each other, but C and D are in conflict, and so need them.
    conflicts = Pairs.of([0, 1, 2, 3, 2, 3], [0, 1, 2, 3, 3, 2])
    verdict = page_of(four_papers(conflicts=conflicts), "PRCorePlus")["verdict"]
    assert "there may be none in the core; a higher max_load or another seed" in verdict
    verdict = page_of(four_papers(conflicts=conflicts, min_load=1), "PRCorePlus")["verdict"]
    assert "a lower min_load, a higher max_load" in verdict


def test_a_comparison_opens_with_its_outcome():
    audits = core_matcher.compare(four_papers(), ["TPMS", "PRCore"], {"short": {"a": ["B"]}})
    page = Page(pages.of_comparison(audits, 0, None))
    assert page["verdict"].startswith(
        "Of those in the core, PRCore has the most total affinity. It keeps 84.61%"
    )
    assert "TPMS blocked 2.600 100% 0.400 0.200 1.500 2 2 PRCore in the core 2.200" in page["figures"]
    del audits["PRCore"]
    verdict = Page(pages.of_comparison(audits, 0, None))["verdict"]
    assert verdict.startswith("None is shown to be in the core. TPMS comes nearest, with a gap of 0.200.")


def test_a_community_that_would_still_gain_is_not_called_mended():
    venue = four_papers()
    worse = core_matcher.audit(venue, {"a": ["D"], "b": ["C"], "c": ["A"], "d": ["B"]})
    page = Page(pages.of_audit(worse, core_matcher.audit(venue, TPMS), None))
    assert "would still gain" in page["communities"]
    assert "by more than 0.500; under TPMS that limit is 0.200." in page["verdict"]


def test_unprotected_papers_are_listed_with_how_they_fare():
    venue = four_papers(authors=Pairs.of([0, 1], [0, 1]))
    page = Page(pages.of_audit(core_matcher.audit(venue, PRCORE), core_matcher.audit(venue, TPMS), None))
    assert "2 of 4 papers. Their mean score is 0.500, against 0.900" in page["unprotected"]
    assert page["unprotected"].endswith("c 0.900 0.500 D d 0.900 0.500 C")


def test_no_page_claims_more_than_is_proved():
    venue = four_papers()
    undecided = Page(pages.of_audit(core_matcher.audit(venue, TPMS, search_effort=0), None, None))
    invalid = Page(pages.of_audit(core_matcher.audit(venue, {"a": ["A"]}), None, None))
    assert undecided["verdict"].startswith("Undecided")
    assert invalid["verdict"].startswith("This assignment is not valid")
    assert page_of(four_papers(authors=None))["verdict"].startswith("In the core, for the inferred authors")
    assert page_of(four_papers(authors=Pairs.of()))["verdict"].startswith("Valid, but the core says nothing")
    stopped = replace(core_matcher.match(venue, "PRCore"), stopped_early=True)
    assert "stopped early" in Page(pages.of_result(stopped, None))["all"]


def test_markup_in_ids_titles_and_names_stays_text():
    result = marked_up_result()
    assert_inert(Page(pages.of_result(result, MARKUP[2])))
    assert_inert(Page(pages.of_audit(result.baseline, None, MARKUP[2] + MARKUP[3])))
    assert_inert(
        Page(pages.of_comparison({"TPMS": result.baseline} | dict.fromkeys(MARKUP, result.audit), 0, None))
    )


def test_a_browser_shows_markup_as_text(tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not browser:
        pytest.skip("Chromium is not installed")
    core_matcher.write_result(marked_up_result(), tmp_path, title="</title><b>Venue</b>")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "report.html").as_uri(),
    ]
    page = Page(
        subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    )
    assert_inert(page)
    assert "svg" in page.tags
    assert page["all"].startswith("</title><b>Venue</b> (confidential)")


def test_the_page_stays_small_on_a_large_venue():
    n = 20_000
    paper = np.repeat(np.arange(n), 2)
    reviewer = paper ^ np.tile([1, 2], n)
    scores = Scores.from_columns(paper, reviewer, np.random.default_rng(0).uniform(0.1, 1, 2 * n))
    ids = [f"id{at:05}" for at in range(n)]
    authors = Pairs.of(range(n // 2), range(n // 2))
    venue = assemble(ids, ids, [Weighted(scores)], demand=1, max_load=1, authors=authors)
    first, second = (
        audit_pairs(venue, Pairs.of(paper[at::2], reviewer[at::2]), search_effort=0) for at in (0, 1)
    )
    assert len(pages.of_audit(first, second, None)) < 100_000


@pytest.mark.parametrize("scores", [SCORES * 1e-12, SCORES * 1e6, SCORES - 2, SCORES * 0, SCORES * 0 + 1])
def test_the_columns_hold_every_paper_at_any_scale(scores):
    audit = core_matcher.audit(four_papers(scores=scores), PRCORE, search_effort=0)
    (columns,) = ElementTree.fromstring(charts.paper_scores({"x": audit}, None)).findall(
        ".//*[@class='series columns']"
    )
    floor = float(columns[0].get("y")) + float(columns[0].get("height"))
    # The axis runs from 0 to 4 papers, so the columns together are as tall as the plot.
    assert sum(float(column.get("height")) for column in columns) == pytest.approx(floor)


def test_a_venue_that_needs_no_reviews_has_a_page():
    assert page_of(four_papers(demand=0), "TPMS")["verdict"].startswith("In the core")
