"""Domain and batch files as editors, browsers and other programs write them."""
import json
import shutil

from harness import EXAMPLES, OBSTACLE, Case

BATCH = "queries:\n  - smatrix a.yaml --lambda 1\ngrid:\n  R: [0.3]\n"


class PastedFiles(Case):
    def test_no_break_spaces_give_the_same_model(self):
        shutil.copy(EXAMPLES / "taper.msh", self.folder)
        for path in (OBSTACLE, EXAMPLES / "meshed.yaml"):
            pasted = self.write("pasted.yaml", path.read_text().replace(" ", "\u00a0"))
            self.assertEqual(self.ask("prepare", pasted)["model"]["id"], self.ask("prepare", path)["model"]["id"])

    def test_a_comment_in_json_is_named(self):
        for command, key in (("info", "ends"), ("batch", "queries")):
            path = self.write("c.json", f'{{\n  // Mine.\n  "{key}": []\n}}')
            self.refused("line 2: neither JSON nor YAML has // comments", command, path)

    def test_a_batch_file_is_read_however_it_was_saved(self):
        for name in ("a.yaml", "\U0001F600.yaml"):
            shutil.copy(OBSTACLE, self.folder / name)
        as_json = json.dumps({"queries": ["smatrix \U0001F600.yaml --lambda 1"], "grid": {"R": [0.3]}}, indent="\t")
        for text, encoding in [(as_json, "ascii"), ("\n" + as_json, "utf-8-sig"), (as_json, "utf-16"),
                               (BATCH.replace(" ", "\u00a0"), "utf-8"), (BATCH.replace("\n", "\r"), "utf-16"),
                               (BATCH.replace("queries", "Queries") + "\x1a", "utf-8")]:
            with self.subTest(text=text, encoding=encoding):
                (self.folder / "batch").write_bytes(text.encode(encoding))
                (item,) = self.ask("batch", "batch")["items"]
                self.assertEqual(item["parameters"], {"R": 0.3})
                self.assertAlmostEqual(item["answer"]["points"][0]["s"][0]["re"][2], 0.9760581360255, delta=1e-8)

    def test_a_mistake_in_a_batch_file_is_named_as_in_a_domain(self):
        shutil.copy(OBSTACLE, self.folder / "a.yaml")
        for old, new, cause in [("  - ", "\t- ", "line 2: indent YAML with spaces"), ("grid", "gird", "mean 'grid'"),
                                ("- s", "- 's", "line 2: a quote that opens here is never closed"),
                                (" 1", " '1", "line 2: the quote that opens '1 is never closed"),
                                ("\n  R: [0.3]", " {R: 0,3}", "decimal comma"),
                                ("[0.3]", "0.3\n  R: 0.4", "line 5: the key 'R' is repeated")]:
            self.refused(cause, "batch", self.write("b.yaml", BATCH.replace(old, new)))
