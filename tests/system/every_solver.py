"""One small query for each way that a worker solves. tests/sanitize runs these with a sanitized worker."""
from harness import DOMAINS, OBSTACLE, Case

QUERIES = {
    "a disk": ["resonances", OBSTACLE, "--re", "0.5:2.4", "--im", "0:0.1"],
    "windows, and points that miss": ["power", DOMAINS / "cavity.yaml", "--lambda", "60:62:200"],
    "levels that are fixed beforehand": ["smatrix", OBSTACLE, "--lambda", 2, "--order", 2],
    "a reduced basis": ["power", DOMAINS / "silencer.yaml", "--frequency", "400:500:2", "--bands", "third"],
    "a body of revolution": ["smatrix", DOMAINS / "orifice.yaml", "--frequency", 900],
    "a solid with mirrors": ["smatrix", DOMAINS / "post_in_duct.yaml", "--lambda", 2],
    "a field": ["field", OBSTACLE, "--lambda", 2],
}


class EverySolver(Case):
    def test_it_answers(self):
        for index, (name, words) in enumerate(QUERIES.items()):
            with self.subTest(name):
                self.cache = self.folder / f"{index}.db"
                self.assertGreater(self.ask(*words, "--tolerance", 1e-2)["model"]["unknowns"], 0)
