"""The README's first example and the tutorial print what they show. Each chapter asserts its own closed form."""
import re

import tutorial
from harness import ROOT, Case


class Tutorial(Case):
    def test_each_page_prints_what_it_shows_and_draws_its_pictures(self):
        self.assertEqual(len(tutorial.PAGES), 9)
        for page in tutorial.PAGES:
            with self.subTest(page.name):
                (folder := self.folder / page.stem).mkdir()
                shown, fresh = map(tutorial.lines_to_compare, (page.read_text(), tutorial.rerun(page, folder)))
                self.assertEqual([pair for pair in zip(shown, fresh) if not tutorial.agree(*pair)], [])
                self.assertEqual(len(shown), len(fresh))
                for name in re.findall(r"--plot (\w+\.png)", page.read_text()):
                    self.assertGreater((folder / name).stat().st_size, 5000)

    def test_a_wrong_digit_or_word_would_be_seen(self):
        self.assertTrue(tutorial.agree("S  0.12345  3e-09", "S 0.123461 8e-10"))
        for other in ("S 0.12349 3e-09", "S -0.12345 3e-09", "T 0.12345 3e-09", "S 0.12345"):
            self.assertFalse(tutorial.agree("S 0.12345 3e-09", other))

    def test_every_link_of_the_manual_leads_somewhere(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
            for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
                with self.subTest(f"{page.name}: {name}#{anchor}"):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    if anchor:
                        titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles])
